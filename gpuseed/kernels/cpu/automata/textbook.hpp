// Constructions that are kept for comparison: the paper's literal automaton, and minimisation.
#pragma once
#include <vector>

#include "matcher.hpp"

namespace gpuseed {

// States <X, t> exactly as Kucherov, Noé and Roytberg define them. Letter 0 is the match, which
// every position must accept. Bit x - 1 of X stands for position x. A key is t, and then X.
inline std::vector<int> build_paper_automaton(std::string_view seed, const Rule& rule) {
  const int span = int(seed.size()), words = (span + 63) / 64, letters = rule.letters;
  u64 from[1 + kMaxSpan / 64] = {~0ull}, to[1 + kMaxSpan / 64] = {};
  Interner<> states;
  states.reset(1 + words);
  states.intern(from);
  states.intern(to);
  std::vector<int> next(letters, kHit);
  for (int state = kStart; state < states.size(); ++state) {
    poll();
    std::copy_n(states.key(state), 1 + words, from);
    const int run = int(from[0]);
    const auto holds = [&](int x) { return from[1 + (x - 1) / 64] >> (x - 1) % 64 & 1; };
    int last = span - run;
    while (last > 0 && !holds(last)) --last;
    for (int letter = 0; letter < letters; ++letter) {
      int depth = 0;
      if (letter == 0) {
        std::copy_n(from, 1 + words, to);
        ++to[0];
        depth = last + int(to[0]);
      } else {
        std::fill_n(to, 1 + words, 0);
        for (int x = 1; x <= last + run + 1; ++x)
          if (rule.fit[seed[x - 1] * letters + letter] && (x <= run + 1 || holds(x - run - 1))) {
            to[1 + (x - 1) / 64] |= 1ull << (x - 1) % 64;
            depth = x;
          }
      }
      next.push_back(depth == span ? kHit : states.intern(to));
    }
    rule.check_size(std::size_t(states.size()) * words);
  }
  return next;
}

// The automaton with only kHit and the states that the start can reach, in their original order.
inline std::vector<int> reachable_part(const Automaton& automaton) {
  const std::size_t letters = automaton.letters;
  std::vector<int> reached{kHit, kStart}, number(automaton.states, -1);
  number[kHit] = kHit;
  number[kStart] = kStart;
  for (std::size_t at = 0; at < reached.size(); ++at)
    for (std::size_t a = 0; a < letters; ++a) {
      const int target = automaton.next[reached[at] * letters + a];
      if (number[target] < 0) {
        number[target] = 0;
        reached.push_back(target);
      }
    }
  std::sort(reached.begin(), reached.end());
  for (std::size_t at = 0; at < reached.size(); ++at) number[reached[at]] = int(at);
  std::vector<int> next;
  for (int state : reached)
    for (std::size_t a = 0; a < letters; ++a)
      next.push_back(number[automaton.next[state * letters + a]]);
  return next;
}

// Moore's refinement. Every state must be reachable. Blocks keep the order of their first state.
inline std::vector<int> minimise(const Automaton& automaton) {
  const std::size_t letters = automaton.letters;
  std::vector<int> block(automaton.states, kStart), refined(automaton.states);
  std::vector<u64> key(letters + 1);
  block[kHit] = kHit;
  Interner<> blocks;
  for (int count = 2;; count = blocks.size()) {
    poll();
    blocks.reset(int(key.size()));
    for (int state = 0; state < automaton.states; ++state) {
      for (std::size_t a = 0; a < letters; ++a) key[a] = block[automaton.next[state * letters + a]];
      key[letters] = block[state];
      refined[state] = blocks.intern(key.data());
    }
    if (blocks.size() == count) break;
    block.swap(refined);
  }
  std::vector<int> next;
  for (int state = 0; state < blocks.size(); ++state)
    next.insert(next.end(), blocks.key(state), blocks.key(state) + letters);
  return next;
}

}  // namespace gpuseed
