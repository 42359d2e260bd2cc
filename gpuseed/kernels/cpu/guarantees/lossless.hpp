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

// A partial seed: its weight, its span, and the positions chosen so far for the # after the first.
using Branch = std::vector<int>;
enum BranchField { kBranchWeight, kBranchSpan, kBranchPositions };

// `Starts` is an unsigned integer with a bit for each start.
template <class Starts>
class LosslessSearch {
 public:
  LosslessSearch(int length, int mismatches, std::size_t limit, double steps)
      : length_(length), mismatches_(mismatches), limit_(limit), steps_left_(steps) {}

  // Returns the first `limit` seeds of each branch, and the branches that were left unsearched when
  // the steps ran out. It always gets at least one # further into the first branch.
  std::pair<std::vector<std::string>, std::vector<Branch>> run(
      const std::vector<Branch>& branches) {
    for (const Branch& branch : branches) {
      if (steps_left_ < 0) {
        left_.push_back(branch);
        continue;
      }
      path_ = branch;
      weight_ = branch[kBranchWeight];
      span_ = branch[kBranchSpan];
      enough_ = found_.size() + limit_;
      starts_ = ~Starts(0) >> (8 * sizeof(Starts) - (length_ - span_ + 1));
      int index = 0, position = 0;
      spoils_[0] = 1;
      for (; kBranchPositions + index < int(branch.size()); ++index) {
        const int next = branch[kBranchPositions + index];
        spoils_[index + 1] = spoils_[index] << (next - position) | 1;
        position = next;
      }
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

  // Places the # numbered `index` at `position`, and searches on. spoils_[i] is the set of starts,
  // counted from the first unspoiled one, that a mismatch under the i-th # of that start spoils.
  // `behind` is that set for the new #. The seed's last # is always in place too.
  void place(int index, int position, Starts behind, bool is_root) {
    poll();
    if (found_.size() >= enough_) return;
    spoils_[index] = behind;
    spoils_[index + 1] = behind << (span_ - 1 - position) | 1;
    placed_ = index + 2;
    const bool whole = placed_ == weight_;
    // Only a whole seed needs proof. A partial one gets a limited search, and is kept if in doubt.
    budget_ = whole ? ~0ull : weight_ - placed_ > kFewToPlace ? kEarlyBudget : kLateBudget;
    const u64 granted = budget_;
    const bool is_spoiled =
        (whole || !is_root) && mismatches_ > 0 && can_spoil(starts_, mismatches_);
    steps_left_ -= double(granted - budget_ + 1) * placed_ / kTestsPerStep + 1;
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
    for (int at = placed_ - 1; at >= 0; --at)
      if (!(starts & ~spoils_[at])) return true;
    if (mismatches == 1) return false;
    if (mismatches > kFewMismatches) {
      poll();
      // A mismatch spoils at most one start for each #.
      const int left = count_bits(u64(starts)) + count_bits(u64(starts >> 32 >> 32));
      if (left > mismatches * placed_) return false;
    }
    for (int at = placed_ - 1; at >= 0 && budget_ > 0; --at) {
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
    steps_left_ -= kStepsPerSeed;
  }

  // The tries to spoil a partial seed, while more than kFewToPlace # are left and afterwards.
  static constexpr u64 kEarlyBudget = 8000, kLateBudget = 2000;
  static constexpr int kFewToPlace = 4, kTestsPerStep = 4, kStepsPerSeed = 100;
  static constexpr int kFewMismatches = 4;  // With more, it pays to count the starts first.
  const int length_, mismatches_;
  const std::size_t limit_;
  double steps_left_;
  std::size_t enough_ = 0;
  std::vector<std::string> found_;
  std::vector<Branch> left_;
  Branch path_;
  int weight_ = 0, span_ = 0, placed_ = 0;
  u64 budget_ = 0;
  Starts starts_ = 0, spoils_[8 * sizeof(Starts)] = {};
};

}  // namespace gpuseed
