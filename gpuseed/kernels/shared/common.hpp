// What the host and the device sources have in common. NVRTC has no standard headers, so the
// files in this folder include none.
#pragma once

#ifdef __CUDACC__
#define GPUSEED_FN __device__ __forceinline__
#else
#define GPUSEED_FN inline
#endif

namespace gpuseed {

using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned int;
using u64 = unsigned long long;

constexpr int kHit = 0;    // The absorbing state of every seed automaton.
constexpr int kStart = 1;  // Its initial state.
constexpr int kMaxSpan = 512;
constexpr int kSeedLetters = 128;  // Seeds are spelled in ASCII.

#ifdef __CUDACC__
GPUSEED_FN int count_bits(u64 bits) { return __popcll(bits); }
#else
static inline int count_bits(u64 bits) { return __builtin_popcountll(bits); }
#endif

}  // namespace gpuseed
