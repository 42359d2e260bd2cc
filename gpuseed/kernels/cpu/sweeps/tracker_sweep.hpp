// Screens one seed under independent columns, with a small tracker's states in vector lanes.
//
// The automaton is the plain one of the seed, extended by a letter that rejects every column. So it
// never reaches kHit, and its deepest states are those in which a hit has just ended. Then
//
//   value[state][lane] = sum over the letters of weight * after[next(state, letter)][lane]
//   value[deepest][lane] = value[its failure link][the lane that a hit moves this one to]
//
// This needs a tracker that only hits can move. `TrackedSweep` gives the memory layout.
#pragma once
#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "../automata/compiler.hpp"
#include "evaluator.hpp"

namespace gpuseed {

class TrackerSweep {
 public:
  static bool suits(const Rule& rule, const Chain& chain) {
    const auto all = [](const std::vector<u8>& flags) {
      return std::find(flags.begin(), flags.end(), 0) == flags.end();
    };
    return !chain.memoryless.empty() && !rule.one_hit_is_enough && !rule.coverage &&
           !rule.is_scored && !rule.tolerance && all(rule.open_starts) && all(rule.picked) &&
           std::count(rule.fit.begin(), rule.fit.end(), kTolerates) == 0;
  }

  TrackerSweep(const VectorKernels& kernels, const Rule& rule, const Chain& chain, bool miss)
      : kernels_(kernels),
        rule_(rule),
        length_(chain.length()),
        ends_(ends_for(miss, kScreenScale)),
        weight_(chain.memoryless.begin(), chain.memoryless.end()) {}

  // Returns no value for a seed or a tracker that this layout does not suit.
  std::optional<double> screen(std::string_view seed) {
    const int span = int(seed.size());
    if (span == 0 || span > std::min(rule_.longest, kMaxSpan) || seed.find(',') != seed.npos)
      return {};
    const std::vector<int>& moves = moves_for(span);
    if (moves.empty() || !build(seed)) return {};
    return double(sweep(span, moves)) / kScreenScale;
  }

 private:
  static constexpr int kFound = -1, kMaxLanes = 16, kCapacity = 1 << 16;
  static constexpr int kStrideMultiple = 16, kColumnsPerPoll = 1024;

  // Where a hit moves each lane. It is empty if the tracker does not suit.
  const std::vector<int>& moves_for(int span) {
    const auto [known, is_new] = moves_.try_emplace(span);
    std::vector<int>& moves = known->second;
    if (!is_new) return moves;
    const TrackerTable table = rule_.tracker_table({span});
    constexpr int events = kFirstHitEvent + 1;
    const int states = int(table.size()) / events;
    if (states - kStart > kMaxLanes) return moves;
    for (int state = kStart; state < states; ++state)
      if (table[state * events + kColumnEvent] != state ||
          table[state * events + kGapEvent] != state)
        return moves;
    for (int state = kStart; state < states; ++state) {
      const int moved = table[state * events + kFirstHitEvent];
      moves.push_back(moved == kHit ? kFound : moved - kStart);
    }
    if (moves.size() % 2) moves.push_back(kFound);  // Lanes come in pairs.
    return moves;
  }

  bool build(std::string_view seed) {
    const int letters = rule_.letters;
    const int capacity = std::min(kCapacity, rule_.max_states / kMaxLanes + 2);
    extended_.assign(seed).push_back('\0');
    next_ = tables_.reserve(std::size_t(capacity) * (letters + 2));
    failure_ = next_ + std::size_t(capacity) * letters;
    const auto build = [&](auto count) {
      return build_plain(extended_, rule_, count, capacity, next_, reach_, int(extended_.size()));
    };
    return (letters == 2 ? build(std::integral_constant<int, 2>{}) : build(letters)) > 0;
  }

  // Lays the edges out as `TrackedSweep::next`, and marks the runs of adjacent targets.
  const int* transpose(int states, std::size_t stride) {
    int* const next = transposed_.reserve(stride * rule_.letters);
    transpose_edges({next_, states, rule_.letters}, stride, next);
    for (int* run = next; run < next + states; run += kAdjacent) {
      bool adjacent = true;
      for (int at = 1; at < kAdjacent; ++at) adjacent &= run[at] == run[0] + at;
      run[1] = adjacent ? -1 : run[1];
    }
    return next;
  }

  float sweep(int span, const std::vector<int>& moves) {
    const int lanes = int(moves.size()), states = reach_[span];
    const std::size_t stride = (states + kStrideMultiple - 1) / kStrideMultiple * kStrideMultiple;
    const std::size_t cells = stride * lanes;
    const int* const next = transpose(states, stride);
    const TrackedSweep sweep{next,   failure_,      reach_, moves.data(), weight_.data(),
                             stride, rule_.letters, span,   lanes,        ends_.hit};
    float* const values = values_.reserve(2 * cells);
    std::fill_n(values, 2 * cells, ends_.other);
    float *after = values, *before = values + cells;
    for (int last = length_; last > 0; last -= kColumnsPerPoll) {
      poll();
      kernels_.sweep_tracked(sweep, std::max(0, last - kColumnsPerPoll), last, after, before);
    }
    return after[kStart * 2];
  }

  const VectorKernels& kernels_;
  const Rule& rule_;
  const int length_;
  const Ends<float> ends_;
  const std::vector<float> weight_;
  std::map<int, std::vector<int>> moves_;
  std::string extended_;
  Scratch<int> tables_, transposed_;
  Scratch<float> values_;
  int *next_ = nullptr, *failure_ = nullptr;
  int reach_[kMaxSpan + 1];
};

}  // namespace gpuseed
