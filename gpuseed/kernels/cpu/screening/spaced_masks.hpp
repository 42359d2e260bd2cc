// Lists the bit masks of consecutive spaced seeds, in the order of shared/candidates.hpp.
//
// Written as a number, with a bit for each joker and the first letter highest, the seeds rise in
// that order. Runs of seeds share their high bits, and take their low bits from a table.
#pragma once
#include <algorithm>
#include <array>
#include <vector>

#include "../automata/sources.hpp"
#include "../vectors/vector_kernels.hpp"

namespace gpuseed {

class SpacedMasks {
 public:
  explicit SpacedMasks(const RangeSource& source)
      : space_(source.space->view()), one_per_pair_(source.one_per_pair) {
    for (int is_joker : {0, 1})
      growth_[is_joker] = 1 + 0.25f * growth_in_quarters(space_.symbols[!is_joker],
                                                         source.rule.fit.data(), source.letters);
  }

  // Appends `count` seeds of a segment, from that rank on. It leaves out most of the seeds that
  // `stands_for_mirror_pair` would reject, and none that it would accept.
  void append(int span, int jokers, u64 rank, u32 row, int count, SeedBatch& seeds) {
    u64 high = 0;
    int left = jokers;
    // The two ends are never jokers, so bit 0 is the last letter but one.
    for (int bit = span - 3; bit >= kLowBits; --bit) {
      const u64 without = space_.binomial[bit * space_.side + left];
      const bool chosen = rank >= without;
      high = 2 * high + chosen;
      rank -= chosen ? without : 0;
      left -= chosen;
    }
    for (;; rank = 0) {
      const Lows& lows = lows_with(left);
      const int run = int(std::min<u64>(count, lows.bits.size() - rank));
      const u64 fixed = ~0ull >> (kMaskBits - span) ^ high << (kLowBits + 1);
      bool is_kept[kLongestRun];
      std::fill_n(is_kept, run, true);
      if (one_per_pair_ && span > kLowBits + 1 && jokers <= kMostJokers)
        leave_out_mirrors(rough_states(high, span - kLowBits - 1), lows, int(rank), run, is_kept);

      u64* const masks = seeds.masks[0];
      u32* const rows = seeds.rows;
      const u16* const low = lows.bits.data() + rank;
      int size = seeds.size;
#pragma GCC unroll 4
      for (int at = 0; at < run; ++at) {
        masks[size] = fixed ^ low[at];
        rows[size] = row + at;
        size += is_kept[at];
      }
      seeds.size = size;
      row += run;
      count -= run;
      if (count == 0) return;
      // Go on to the next high bits that leave a possible number of jokers for the low bits.
      ++high;
      while (count_bits(high) > jokers) high += high & -high;
      while (count_bits(high) < jokers - kLowBits) high |= high + 1;
      left = jokers - count_bits(high);
    }
  }

 private:
  static constexpr int kLowBits = 12, kLongestRun = 924;  // 12 choose 6.
  static constexpr int kMostJokers = 24;  // With more, `stands_for_mirror_pair` may overflow.

  // The size estimates of `stands_for_mirror_pair` for part of a seed, in both directions, and the
  // factor by which that part multiplies the estimate for the rest.
  struct RoughStates {
    float forward = 0, backward = 0, factor = 1;
  };

  // All patterns of low bits with one number of jokers, followed by the seed's last letter.
  struct Lows {
    std::vector<u16> bits;
    std::vector<float> forward, backward;
    float factor;
  };

  RoughStates rough_states(u64 joker_bits, int letters) const {
    RoughStates states;
    for (int bit = 0; bit < letters; ++bit) {
      const float growth = growth_[joker_bits >> bit & 1];
      states.forward = kStatesPerLetter + states.forward * growth;
      states.backward += kStatesPerLetter * states.factor;
      states.factor *= growth;
    }
    return states;
  }

  const Lows& lows_with(int jokers) {
    Lows& lows = lows_[jokers];
    if (!lows.bits.empty()) return lows;
    for (int bits = 0; bits < 2 << kLowBits; bits += 2) {
      if (count_bits(bits) != jokers) continue;
      const RoughStates states = rough_states(bits, kLowBits + 1);
      lows.bits.push_back(u16(bits));
      lows.forward.push_back(states.forward);
      lows.backward.push_back(states.backward);
      lows.factor = states.factor;
    }
    return lows;
  }

  static void leave_out_mirrors(RoughStates high, const Lows& lows, int first, int count,
                                bool* __restrict is_kept) {
    // The integer estimates round down, by less than 1 for each kStatesPerLetter that they add.
    constexpr float kLeastShare = 0.984f;
    const float *const forward = &lows.forward[first], *const backward = &lows.backward[first];
    const float scale = kLeastShare * high.factor;
    const float head_start = kLeastShare * high.forward - lows.factor * high.backward;
    for (int at = 0; at < count; ++at)
      is_kept[at] = head_start + scale * forward[at] <= backward[at];
  }

  const SpaceView space_;
  const bool one_per_pair_;
  float growth_[2];
  std::array<Lows, kLowBits + 1> lows_;
};

}  // namespace gpuseed
