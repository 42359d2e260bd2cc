// A seed automaton laid out so that a match needs no look-up.
//
// In the automaton of a seed that starts with #, letter 0 (the match) leads from the j-th state
// of one depth to the j-th state of the next, and every other letter leads to a head: a state
// that is the first of its lane j. So with one row of vectors per depth, a match reads the vector
// below, and the other letters read a small table of the heads' values, indexed by lane.
//
//   depth 0   H                 A slot is one vector of a row. The slot after the last row holds
//   depth 1   .                 the hit state, which is also the table's last entry.
//   depth 2   . H
//   depth 3   . . H H
#pragma once
#include <algorithm>

#include "runtime.hpp"
#include "vector_kernels.hpp"

namespace gpuseed {

class LevelLayout {
 public:
  Levels levels{};

  // Fails for automata without that structure.
  bool build(const Automaton& automaton, int lanes) {
    if (automaton.letters == 2) return build_over(automaton, std::integral_constant<int, 2>{}, lanes);
    return automaton.letters > 2 && build_over(automaton, automaton.letters, lanes);
  }

 private:
  template <class Letters>
  bool build_over(const Automaton& automaton, Letters letters, int lanes) {
    const std::size_t states = automaton.states, others = letters - 1;
    const std::size_t most = states / lanes + kMaxSpan + 2;
    int* lane_of = lane_of_.reserve(states + 1);  // For heads; negative for other states.
    int* heads = heads_.reserve(most * others * lanes);
    int* below = below_.reserve(most);
    Levels::Birth* births = births_.reserve(most + 1);
    const int shift = __builtin_ctz(lanes);
    int slots = 0, birth_count = 0, depth = 0, first = kStart, size = 1, born = 0;
    lane_of[kHit] = -1, lane_of[kStart] = 0;

    for (;; ++depth) {
      const int* next = automaton.next + std::size_t(first) * letters;
      const int last = first + size, blocks = (size + lanes - 1) >> shift;
      const bool is_last = next[0] == kHit;
      const int known = int(std::min<std::size_t>(states, last + std::size_t(size) * letters));
      if (depth == kMaxSpan || (!is_last && last + size > known)) return false;
      if (is_last) lane_of[kHit] = size;
      else for (int lane = 0; lane < known - last; ++lane) lane_of[last + lane] = lane < size ? -1 : lane;

      int astray = 0, lanes_seen = 0, highest = 0;
      for (int lane = 0; lane < size; ++lane) astray |= next[lane * letters] ^ (is_last ? kHit : last + lane);
      for (int block = 0; block < blocks; ++block) {
        const int count = std::min(lanes, size - block * lanes);
        for (int a = 1; a < letters; ++a, heads += lanes) {
          for (int lane = 0; lane < count; ++lane) {
            const int target = next[lane * letters + a];
            highest = std::max(highest, target);
            lanes_seen |= heads[lane] = lane_of[target];
          }
          for (int lane = count; lane < lanes; ++lane) heads[lane] = 0;
        }
        next += lanes * letters;
        below[slots + block] = (is_last ? slots + blocks : slots + blocks + block) * lanes;
      }
      if (astray || lanes_seen < 0 || highest >= (is_last ? last : known)) return false;

      for (; born < size; born = std::min(size, ((born >> shift) + 1) * lanes))
        births[birth_count++] = {(slots + (born >> shift)) * lanes, born & -lanes, born & (lanes - 1)};
      reach_[depth] = slots += blocks;
      if (is_last) break;
      size = std::max(size, highest + 1 - last);
      first = last;
    }
    births[birth_count++] = {slots * lanes, size & -lanes, size & (lanes - 1)};
    levels = {below, heads_.reserve(0), births, reach_, depth, birth_count, letters, size + 1};
    return true;
  }

  Scratch<int> lane_of_, heads_, below_;
  Scratch<Levels::Birth> births_;
  int reach_[kMaxSpan];
};

}  // namespace gpuseed
