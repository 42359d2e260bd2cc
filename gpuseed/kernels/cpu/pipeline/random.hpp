// Random numbers that are hashes of the random seed, the pair's number, a stream and a position.
// So a pair is the same on any thread, for any seed, and however much of it is drawn.
#pragma once
#include "../../shared/common.hpp"

namespace gpuseed {

// The output function of SplitMix64 (Steele, Lea and Flood, 2014). It is a bijection.
inline u64 scrambled(u64 word) {
  word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9ull;
  word = (word ^ word >> 27) * 0x94d049bb133111ebull;
  return word ^ word >> 31;
}

struct RandomStream {
  static constexpr u64 kStride = 0x9e3779b97f4a7c15ull;  // SplitMix64's increment.
  u64 key;
  u64 operator[](u64 position) const { return scrambled(key + position * kStride); }
  RandomStream branch(u64 number) const { return {(*this)[number]}; }
};

}  // namespace gpuseed
