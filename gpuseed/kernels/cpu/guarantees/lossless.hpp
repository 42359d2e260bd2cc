// Depth-first search for the spaced seeds that hit every alignment with at most k mismatches.
//
// A seed of a given span has length - span + 1 starts, and a mismatch spoils those that put a #
// on it. The seed is lossless unless k mismatches can spoil them all. Removing a # spoils fewer,
// so a partial seed that can be spoiled is abandoned with all its extensions.
#pragma once
#include <string>
#include <vector>

#include "../runtime.hpp"

namespace gpuseed {

// The weight, the span, and then the places of the # that follow the first, as far as chosen.
using Branch = std::vector<int>;

template <class Starts>
class LosslessSearch {
 public:
  LosslessSearch(int length, int mismatches, std::size_t limit, double steps)
      : length_(length), mismatches_(mismatches), limit_(limit), steps_left_(steps) {}

  // The first `limit` seeds of each branch. Once the steps are spent, it returns the branches that
  // are left instead of searching them, but it always gets one # further into the first.
  std::pair<std::vector<std::string>, std::vector<Branch>> run(
      const std::vector<Branch>& branches) {
    for (const Branch& branch : branches) {
      if (steps_left_ < 0) {
        left_.push_back(branch);
        continue;
      }
      path_ = branch, weight_ = branch[0], span_ = branch[1];
      enough_ = found_.size() + limit_;
      starts_ = ~Starts(0) >> (8 * sizeof(Starts) - (length_ - span_ + 1));
      int index = 0, position = 0;
      for (spoils_[0] = 1; index + 2 < int(branch.size()); position = branch[++index + 1])
        spoils_[index + 1] = spoils_[index] << (branch[index + 2] - position) | 1;
      place(index, position, spoils_[index], true);
    }
    return {std::move(found_), std::move(left_)};
  }

 private:
  static int lowest(Starts bits) {
    if constexpr (sizeof(Starts) > 8)
      if (!u64(bits)) return 64 + __builtin_ctzll(u64(bits >> 64));
    return __builtin_ctzll(u64(bits));
  }

  // spoils_[i] is the set of starts, from the first unspoiled one, that a mismatch under the i-th
  // # of that start spoils. `behind` is that set for the # now placed, at `position`.
  void place(int index, int position, Starts behind, bool is_root) {
    poll();
    if (found_.size() >= enough_) return;
    spoils_[index] = behind;
    spoils_[index + 1] = behind << (span_ - 1 - position) | 1;
    size_ = index + 2;
    const bool whole = size_ == weight_;
    // Only a whole seed needs proof. A partial one gets a short look, and the benefit of doubt.
    budget_ = whole ? ~0ull : u64(kBudget) << 2 * (weight_ - size_ > 4 ? 1 : 0);
    const u64 granted = budget_;
    const bool is_spoiled =
        (whole || !is_root) && mismatches_ > 0 && can_spoil(starts_, mismatches_);
    steps_left_ -= double(granted - budget_ + 1) * size_ / 4 + 1;
    if (is_spoiled) return;
    if (whole) return report(spoils_[index + 1]);
    if (steps_left_ < 0 && !is_root) return left_.push_back(path_);
    for (int next = position + 1; next + weight_ - (index + 2) < span_; ++next) {
      path_.push_back(next);
      place(index + 1, next, behind << (next - position) | 1, false);
      path_.pop_back();
    }
  }

  bool can_spoil(Starts starts, int mismatches) {
    starts >>= lowest(starts);
    for (int at = size_ - 1; at >= 0; --at)
      if (!(starts & ~spoils_[at])) return true;
    if (mismatches == 1) return false;
    if (mismatches > 4) {
      poll();
      // A mismatch spoils at most one start for each #.
      const int left =
          __builtin_popcountll(u64(starts)) + __builtin_popcountll(u64(starts >> 32 >> 32));
      if (left > mismatches * size_) return false;
    }
    for (int at = size_ - 1; at >= 0 && budget_ > 0; --at) {
      --budget_;
      if (can_spoil(starts & ~spoils_[at], mismatches - 1)) return true;
    }
    return false;
  }

  void report(Starts reversed) {
    std::string seed(span_, '_');
    for (int at = 0; at < span_; ++at)
      if (reversed >> (span_ - 1 - at) & 1) seed[at] = '#';
    found_.push_back(seed);
    steps_left_ -= 100;
  }

  static constexpr int kBudget = 2000;
  const int length_, mismatches_;
  const std::size_t limit_;
  double steps_left_;
  std::size_t enough_ = 0;
  std::vector<std::string> found_;
  std::vector<Branch> left_;
  Branch path_;
  int weight_ = 0, span_ = 0, size_ = 0;
  u64 budget_ = 0;
  Starts starts_ = 0, spoils_[8 * sizeof(Starts)] = {};
};

}  // namespace gpuseed
