// minimap2's order of words, and its cost for a gap in a chain.
#pragma once
#include <cmath>

#include "../picks.hpp"

namespace gpuseed::minimap2 {

// Thomas Wang's integer hash, on the 2 x span bits of the word.
inline u64 rank(u64 word, int span) {
  const u64 bits = ~0ull >> (64 - 2 * span);
  word = (word * 0x1fffff - 1) & bits;
  word = (word ^ word >> 24) * 265 & bits;
  word = (word ^ word >> 14) * 21 & bits;
  return (word ^ word >> 28) * 0x80000001 & bits;
}

inline const bool is_added = add_order("hashed", {rank, /*is_hash=*/true});

// What a chain's score loses between two anchors whose diagonals are `shift` apart.
struct GapCost {
  static constexpr double kPerBaseOfSpan = 0.008, kPerDoubling = 0.5;

  int operator()(int shift, int span) const {
    return int(kPerBaseOfSpan * span * shift + kPerDoubling * std::log2(shift + 1));
  }
};

}  // namespace gpuseed::minimap2
