// Kraken 2 sorts words as numbers, after it has flipped some of their bits.
#pragma once
#include "../picks.hpp"

namespace gpuseed::kraken2 {

constexpr u64 kToggleMask = 0xe37e28c4271b5a2dull;

inline u64 rank(u64 word, int) { return word ^ kToggleMask; }

inline const bool is_added = add_order("sorted", {rank, /*is_hash=*/false});

}  // namespace gpuseed::kraken2
