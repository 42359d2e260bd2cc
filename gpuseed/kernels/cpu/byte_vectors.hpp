// The few operations on vectors of bytes that the compiler's vector types cannot spell.
//
// Look-ups and zips work within each 16 bytes. GPUSEED_BYTE_VECTORS says that there are any.
#pragma once
#include "../shared/common.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#define GPUSEED_BYTE_VECTORS

namespace gpuseed {
namespace {

#ifdef __AVX512BW__
using Register = __m512i;
#define GPUSEED_X86_CALL(name) _mm512_##name
#else
using Register = __m256i;
#define GPUSEED_X86_CALL(name) _mm256_##name
#endif

typedef u8 Bytes __attribute__((vector_size(sizeof(Register))));
typedef u8 UnalignedBytes __attribute__((vector_size(sizeof(Register)), aligned(1), may_alias));
typedef u16 Words __attribute__((vector_size(sizeof(Register))));
typedef u64 Longs __attribute__((vector_size(sizeof(Register))));

#define GPUSEED_BINARY(Type, name, instruction)                           \
  inline Type name(Type a, Type b) {                                      \
    return Type(GPUSEED_X86_CALL(instruction)(Register(a), Register(b))); \
  }
GPUSEED_BINARY(Bytes, look_up, shuffle_epi8)
GPUSEED_BINARY(Bytes, zip_low, unpacklo_epi8)
GPUSEED_BINARY(Bytes, zip_high, unpackhi_epi8)
GPUSEED_BINARY(Bytes, least_of, min_epu8)
GPUSEED_BINARY(Words, high_product, mulhi_epu16)
GPUSEED_BINARY(Words, difference_or_zero, subs_epu16)

// An index for `look_up`, which then gives 0 if it was from 16 to 143.
inline Bytes zero_past_15(Bytes index) { return index + 0x70; }

// A table for `look_up`.
inline Bytes repeated(u64 low, u64 high) {
  Longs table;
  for (unsigned at = 0; at < sizeof table / 8; ++at) table[at] = at % 2 ? high : low;
  return Bytes(table);
}

inline bool is_zero(Words words) {
  u64 any = 0;
  for (unsigned at = 0; at < sizeof words / 8; ++at) any |= Longs(words)[at];
  return any == 0;
}

}  // namespace
}  // namespace gpuseed
#endif
