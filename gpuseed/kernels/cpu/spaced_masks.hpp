// The masks of consecutive spaced seeds, in the order of shared/candidates.hpp.
//
// That is the rising order of the jokers' bits, if a seed's first letter is the highest bit. Seeds
// that share their high bits take their low bits from a table.
#pragma once
#include <algorithm>
#include <array>
#include <vector>

#include "../shared/candidates.hpp"

namespace gpuseed {

class SpacedMasks {
 public:
  SpacedMasks(const SpaceView& space, int span, int jokers)
      : space_(space), inner_(span - 2), jokers_(jokers), all_(~0ull >> (64 - span)) {}

  // From the seed of that rank on. There must be as many.
  void write(u64 rank, int count, u64* __restrict masks) const {
    u64 high = 0;
    int left = jokers_;
    for (int bit = inner_ - 1; bit >= kLowBits; --bit) {
      const u64 without = space_.binomial[bit * space_.side + left];
      const bool chosen = rank >= without;
      high = 2 * high + chosen, rank -= chosen ? without : 0, left -= chosen;
    }
    for (;; rank = 0) {
      const std::vector<u16>& lows = low_patterns()[left];
      const int run = int(std::min<u64>(count, lows.size() - rank));
      const u64 fixed = all_ ^ high << (kLowBits + 1);
      const u16* const low = lows.data() + rank;
      for (int at = 0; at < run; ++at) masks[at] = fixed ^ low[at];
      masks += run, count -= run;
      if (count == 0) return;
      ++high;
      while (count_bits(high) > jokers_) high += high & -high;
      while (count_bits(high) < jokers_ - kLowBits) high |= high + 1;
      left = jokers_ - count_bits(high);
    }
  }

 private:
  static constexpr int kLowBits = 12;

  // By their number of bits, and shifted past the seed's last letter.
  static const std::array<std::vector<u16>, kLowBits + 1>& low_patterns() {
    static const auto patterns = [] {
      std::array<std::vector<u16>, kLowBits + 1> found;
      for (int bits = 0; bits < 1 << kLowBits; ++bits) found[count_bits(bits)].push_back(bits << 1);
      return found;
    }();
    return patterns;
  }

  const SpaceView space_;
  const int inner_, jokers_;
  const u64 all_;
};

}  // namespace gpuseed
