// Screens a plain seed by the recurrence of shared/lanes.hpp. It builds the lanes straight from the
// seed, and each pass over them computes the values for two successive times.
//
// values[head][kHistory + time] is a sliding window. Head kHit is constant, and times up to 0 hold
// the value of a miss. edges[head][letter - 1][depth] is the offset of the value that an edge
// reads, which is target * kLaneStride - shift.
#pragma once
#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <vector>

#include "../../shared/lanes.hpp"
#include "../automata/matcher.hpp"
#include "chain.hpp"

namespace gpuseed {

class LaneSweep {
 public:
  static bool suits(const Rule& rule, const Chain& chain) {
    return rule.plain && !chain.memoryless.empty() && (rule.letters == 2 || rule.letters == 3);
  }

  LaneSweep(const VectorKernels& kernels, const Rule& rule, const Chain& chain, bool miss)
      : kernels_(kernels), rule_(rule), length_(chain.length()), miss_(miss) {
    std::copy(chain.memoryless.begin(), chain.memoryless.end(), lanes_.weight);
    for (int count = 0; count <= kHistory; ++count)
      to_hit_[count] = count ? to_hit_[count - 1] * lanes_.weight[0] : miss ? 0 : 1;
    lanes_.others = rule.letters - 1;
    lanes_.groups = groups_;
    lanes_.to_hit = to_hit_;
  }

  // Returns no value for a seed that this layout does not suit, and NaN for one that provably
  // cannot reach `bound`. A NaN bound drops no seed.
  std::optional<double> screen(std::string_view seed, double bound) {
    if (int(seed.size()) > std::min(length_, kHistory) || seed.empty()) return {};
    for (char letter : seed)
      if (letter == ',' || !rule_.fit[letter * rule_.letters]) return {};
    if (!(lanes_.others == 1 ? build<1>(seed) : build<2>(seed))) return {};
    return sweep(length_ - int(seed.size()) + 1, bound);
  }

 private:
  static constexpr int kHistory = 64, kWindow = kLaneStride - kHistory, kMaxHeads = 1 << 14;

  // Along a lane, the failure link follows another lane at a constant shift. So an edge that the
  // seed rejects copies an earlier edge, and one that it accepts names a head by its failure link.
  // The depths of the prefix that the seed shares with the previous seed are not built again.
  template <int Others>
  bool build(std::string_view seed) {
    const int span = int(seed.size()), row = Others * span;
    int depth = 0;
    while (span == int(built_.size()) && depth < span - 1 && seed[depth] == built_[depth]) ++depth;
    built_.clear();
    auto [heads, states, group_count] = depths_[depth];
    reserve(heads, row);
    std::fill_n(child_.begin(), heads, 0);
    links_[kStart] = {kStart * row - 1, 1};
    const int shared_groups = group_count;
    lanes_.group_count = group_count;

    for (; depth < span; ++depth) {
      depths_[depth] = {heads, states, lanes_.group_count};
      const int last = heads;
      states += last;
      if (last * (Others + 1) > kMaxHeads || states > rule_.max_states / 2) return false;
      reserve(last * (Others + 1), row);
      Link* const links = links_.data();
      int* const child = child_.data();
      for (int letter = 0; letter < Others; ++letter) {
        int* const edges = edges_.data() + letter * span + depth;
        const auto fallback = [&](int head) {
          return depth ? edges[links[head].edges] - links[head].shift : kStart * kLaneStride - 1;
        };
        if (!rule_.fit[seed[depth] * (Others + 1) + letter + 1]) {
          for (int head = kStart; head < last; ++head) edges[head * row] = fallback(head);
        } else if (depth + 1 == span) {
          for (int head = kStart; head < last; ++head) edges[head * row] = kHit;
        } else {
          for (int head = kStart; head < last; ++head) {
            const int offset = fallback(head), target = u32(offset + kHistory) / kLaneStride;
            const int shift = target * kLaneStride - offset, known = child[target];
            const int fresh = known < last;
            links[heads] = {target * row - shift, shift};
            child[heads] = 0;
            child[target] = known + ((heads - known) & -fresh);
            edges[head * row] = child[target] * kLaneStride;
            heads += fresh;
          }
        }
      }
      if (heads > last) groups_[lanes_.group_count++] = {last, heads, depth + 1, 0};
    }

    // A group's heads are swept from the last to the first. An edge is late if it reads, at a
    // shift of 1, a head that is swept no earlier than its own.
    int late = shared_groups > 1 ? groups_[shared_groups - 2].late_end : 0;
    for (Lanes::Group* group = groups_ + shared_groups - 1; group < groups_ + lanes_.group_count;
         ++group) {
      for (int head = group->first; head < group->end; ++head)
        for (int letter = 0; letter < Others; ++letter) {
          const int target = edges_[head * row + letter * span + group->depth] + 1;
          late_[late] = {head * kLaneStride, target, letter};
          late +=
              u32(target - group->first * kLaneStride) <= u32((head - group->first) * kLaneStride);
        }
      group->late_end = late;
    }
    lanes_.late = late_.data();
    built_ = seed;
    lanes_.edges = edges_.data();
    lanes_.span = span;
    heads_ = heads;
    return true;
  }

  void reserve(std::size_t heads, std::size_t row) {
    if (links_.size() < heads) {
      links_.resize(2 * heads);
      child_.resize(2 * heads);
      late_.resize(4 * heads);
    }
    if (edges_.size() < heads * row) edges_.resize(2 * heads * row);
  }

  double sweep(int starts, double bound) {
    if (values_.size() < std::size_t(heads_) * kLaneStride) values_.resize(heads_ * kLaneStride);
    for (; clean_ < heads_; ++clean_)
      std::fill_n(&values_[clean_ * kLaneStride], kLaneStride, (clean_ == kHit) != miss_);
    double* const window = values_.data() + kHistory;
    answers_.resize(starts + 2);
    answers_[0] = miss_;
    for (int done = 0, slot = 0; done < starts; slot += 2) {
      if (slot == kWindow) {
        slide();
        slot = 0;
      }
      kernels_.sweep_lanes(lanes_, window + slot);
      answers_[done + 1] = window[kStart * kLaneStride + slot];
      answers_[done + 2] = window[kStart * kLaneStride + slot + 1];
      done += 2;
      // Where hits are likely, the bounds seldom end a sweep early, so they are tried less often.
      if (!std::isnan(bound) && done < starts && done > kStartsPerTest &&
          (answers_[done] > 0.5 || !miss_ || done % kStartsPerTest == 0)) {
        const double best = best_possible(answers_[done], answers_[done - 1],
                                          answers_[starts % done], done, starts, miss_, kError);
        if (miss_ ? best > bound : best < bound) return NAN;
        if (miss_ && done >= lanes_.span && decays_slowly(window + slot + 1, starts - done, bound))
          return NAN;
      }
    }
    return answers_[starts];
  }

  // Whether the miss is sure to stay above `bound`. It is if no value that is still to be read fell
  // faster, in its last step, than the rate that would reach `bound`. docs/proofs.md has the proof.
  bool decays_slowly(const double* now, int starts_left, double bound) const {
    const double rate =
        std::pow(bound / now[kStart * kLaneStride], 1. / starts_left) * (1 + 4 * kError);
    for (const Lanes::Group* group = groups_; group < groups_ + lanes_.group_count; ++group)
      for (int head = group->first; head < group->end; ++head) {
        const double* const own = now + head * kLaneStride;
        for (int ago = 0; ago < lanes_.span - group->depth; ++ago)
          if (!(own[-ago] > rate * own[-ago - 1] + kUnderflowSlack)) return false;
      }
    return true;
  }

  void slide() {
    poll();
    for (int head = kStart; head < heads_; ++head)
      std::copy_n(&values_[head * kLaneStride + kWindow], kHistory, &values_[head * kLaneStride]);
    clean_ = kStart;
  }

  struct Link {
    int edges, shift;  // Where the failure link's edges are, and how much younger it is.
  };
  struct Progress {
    int heads, states, groups;
  };
  static constexpr double kError = 1e-8;  // A relative error that covers a million columns.
  static constexpr double kUnderflowSlack = 1e-250;
  static constexpr int kStartsPerTest = 4;

  const VectorKernels& kernels_;
  const Rule& rule_;
  const int length_;
  const bool miss_;
  Lanes lanes_{};
  Lanes::Group groups_[kHistory + 1] = {{kStart, kStart + 1, 0, 0}};
  double to_hit_[kHistory + 1];
  std::string built_;
  Progress depths_[kHistory] = {{kStart + 1, 0, 1}};  // Before each depth of `built_`.
  std::vector<Link> links_;
  std::vector<Lanes::Late> late_;
  std::vector<int> edges_, child_;
  std::vector<double> values_, answers_;
  int heads_ = 0, clean_ = 0;  // The first `clean_` heads hold their initial history.
};

}  // namespace gpuseed
