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

// Each 16 bytes from its own place, `stride` bytes after the last.
inline Bytes load_parts(const void* from, int stride) {
  const auto part = [&](int at) {
    return _mm_loadu_si128(
        reinterpret_cast<const __m128i*>(static_cast<const u8*>(from) + at * stride));
  };
  const __m256i low = _mm256_set_m128i(part(1), part(0));
#ifdef __AVX512BW__
  return Bytes(
      _mm512_inserti64x4(_mm512_castsi256_si512(low), _mm256_set_m128i(part(3), part(2)), 1));
#else
  return Bytes(low);
#endif
}

inline void store_parts(Bytes bytes, void* to, int stride) {
  for (unsigned at = 0; at < sizeof bytes / 16; ++at)
    __builtin_memcpy(static_cast<u8*>(to) + at * stride, reinterpret_cast<u8*>(&bytes) + 16 * at,
                     16);
}

// A bit for each number that is not 0, in the order of the bytes that were zipped to make them.
inline u64 nonzero_bits(Words low, Words high) {
  const Register zeros = GPUSEED_X86_CALL(packs_epi16)(Register(low == 0), Register(high == 0));
#ifdef __AVX512BW__
  return ~_mm512_movepi8_mask(zeros);
#else
  return ~u32(_mm256_movemask_epi8(zeros));
#endif
}

}  // namespace
}  // namespace gpuseed
#endif
