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
// Screening sweeps start from this instead of 1, so that far smaller values still fit a float.
constexpr float kScreenScale = 0x1p100f;  // As in gpuseed/engines/screening.py.

// The edges of one column of a chain; see `FlatChain` in gpuseed/models/chain.py.
struct ChainLayer {
  static constexpr int kFields = 4;
  int first_row, rows, first_tap, tap_count;
};

// It is static so that the files compiled for different instruction sets never share a copy.
static GPUSEED_FN ChainLayer read_layer(const int* layers, int number) {
  const int* const fields = layers + ChainLayer::kFields * number;
  return {fields[0], fields[1], fields[2], fields[3]};
}

#ifdef __CUDACC__
GPUSEED_FN int count_bits(u64 bits) { return __popcll(bits); }
#else
static inline int count_bits(u64 bits) { return __builtin_popcountll(bits); }
#endif

}  // namespace gpuseed
