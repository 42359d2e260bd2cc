// Depth-first search for the spaced seeds that hit every alignment with at most k mismatches.
//
// A seed of a given span has length - span + 1 starts, and a mismatch spoils those that put a #
// on it. The seed is lossless unless k mismatches can spoil them all. Removing a # spoils fewer,
// so a partial seed that can be spoiled is abandoned with all its extensions.
#pragma once
#include <string>
#include <vector>

#include "runtime.hpp"

namespace gpuseed {

template <class Bits>
class LosslessSearch {
 public:
  LosslessSearch(int length, int mismatches, std::size_t limit, std::vector<std::string>& found)
      : length_(length), mismatches_(mismatches), limit_(limit), found_(found) {}

  // Seeds whose second and third # stand at `second` and `third`.
  void extend(int weight, int span, int second, int third) {
    weight_ = weight, span_ = span;
    starts_ = ~Bits(0) >> (8 * sizeof(Bits) - (length_ - span + 1));
    spoils_[0] = 1;
    spoils_[1] = Bits(1) << second | 1;
    place(2, third, spoils_[1] << (third - second) | 1);
  }

 private:
  static int lowest(Bits bits) {
    if constexpr (sizeof(Bits) > 8)
      if (!u64(bits)) return 64 + __builtin_ctzll(u64(bits >> 64));
    return __builtin_ctzll(u64(bits));
  }

  // spoils_[i] is the set of starts, from the first unspoiled one, that a mismatch under the i-th
  // # of that start spoils. `behind` is that set for the # now placed, at `position`.
  void place(int index, int position, Bits behind) {
    poll();
    if (found_.size() >= limit_) return;
    spoils_[index] = behind;
    spoils_[index + 1] = behind << (span_ - 1 - position) | 1;
    size_ = index + 2;
    const bool whole = size_ == weight_;
    // Only a whole seed needs proof. A partial one gets a short look, and the benefit of doubt.
    budget_ = whole ? ~0ull : u64(kBudget) << 2 * (weight_ - size_ > 4 ? 1 : 0);
    if (mismatches_ > 0 && can_spoil(starts_, mismatches_)) return;
    if (whole) return report(spoils_[index + 1]);
    for (int next = position + 1; next + weight_ - (index + 2) < span_; ++next)
      place(index + 1, next, behind << (next - position) | 1);
  }

  bool can_spoil(Bits starts, int mismatches) {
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

  void report(Bits reversed) {
    std::string seed(span_, '_');
    for (int at = 0; at < span_; ++at)
      if (reversed >> (span_ - 1 - at) & 1) seed[at] = '#';
    found_.push_back(seed);
  }

  static constexpr int kBudget = 2000;
  const int length_, mismatches_;
  const std::size_t limit_;
  std::vector<std::string>& found_;
  int weight_ = 0, span_ = 0, size_ = 0;
  u64 budget_ = 0;
  Bits starts_ = 0, spoils_[8 * sizeof(Bits)] = {};
};

}  // namespace gpuseed
