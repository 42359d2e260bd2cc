// The few operations on vectors of bytes that the compiler's vector extensions cannot express.
//
// GPUSEED_BYTE_VECTORS is defined where they exist. Look-ups and zips work within 16-byte parts.
//
//   zero_past_15  adjusts an index so that `look_up` gives 0 if it was from 16 to 143
//   load_parts    loads each part from its own address, `stride` bytes after the one before
//   nonzero_bits  gives a bit for each number that is not 0, in the order of the bytes before a zip
#pragma once
#include "../../shared/common.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#define GPUSEED_BYTE_VECTORS
#elif defined(GPUSEED_NEON)
#include <arm_neon.h>
#define GPUSEED_BYTE_VECTORS
#endif

#ifdef GPUSEED_BYTE_VECTORS
namespace gpuseed {
namespace {

#if defined(GPUSEED_NEON)
using Register = uint8x16_t;
#elif defined(__AVX512BW__)
using Register = __m512i;
#define GPUSEED_X86_CALL(name) _mm512_##name
#else
using Register = __m256i;
#define GPUSEED_X86_CALL(name) _mm256_##name
#endif

typedef u8 Bytes __attribute__((vector_size(sizeof(Register))));
typedef u16 Words __attribute__((vector_size(sizeof(Register))));
typedef u64 Longs __attribute__((vector_size(sizeof(Register))));

constexpr int kPartBytes = 16;

// A table for `look_up`: the same 16 bytes in each part.
inline Bytes repeated(u64 low, u64 high) {
  Longs table;
  for (unsigned at = 0; at < sizeof table / 8; ++at) table[at] = at % 2 ? high : low;
  return Bytes(table);
}

inline void store_parts(Bytes bytes, void* to, int stride) {
  const u8* const from = reinterpret_cast<u8*>(&bytes);
  for (unsigned at = 0; at < sizeof bytes / kPartBytes; ++at)
    __builtin_memcpy(static_cast<u8*>(to) + at * stride, from + at * kPartBytes, kPartBytes);
}

#ifdef GPUSEED_NEON
#define GPUSEED_BINARY(Type, Own, name, instruction) \
  inline Type name(Type a, Type b) { return Type(instruction(Own(a), Own(b))); }
GPUSEED_BINARY(Bytes, uint8x16_t, look_up, vqtbl1q_u8)
GPUSEED_BINARY(Bytes, uint8x16_t, zip_low, vzip1q_u8)
GPUSEED_BINARY(Bytes, uint8x16_t, zip_high, vzip2q_u8)
GPUSEED_BINARY(Bytes, uint8x16_t, least_of, vminq_u8)
GPUSEED_BINARY(Words, uint16x8_t, difference_or_zero, vqsubq_u16)

inline Words high_product(Words a, Words b) {
  const uint32x4_t low = vmull_u16(vget_low_u16(uint16x8_t(a)), vget_low_u16(uint16x8_t(b)));
  const uint32x4_t high = vmull_high_u16(uint16x8_t(a), uint16x8_t(b));
  return Words(vuzp2q_u16(uint16x8_t(low), uint16x8_t(high)));
}

inline Bytes zero_past_15(Bytes index) { return index; }

inline Bytes load_parts(const void* from, int) {
  return Bytes(vld1q_u8(static_cast<const u8*>(from)));
}

inline u64 nonzero_bits(Words low, Words high) {
  const Words bits = {1, 2, 4, 8, 16, 32, 64, 128};
  return vaddvq_u16(uint16x8_t((Words(low != 0) & bits) | (Words(high != 0) & bits << 8)));
}
#else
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

inline Bytes zero_past_15(Bytes index) { return index + 0x70; }  // From 16 on, the top bit is set.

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

inline u64 nonzero_bits(Words low, Words high) {
  const Register zeros = GPUSEED_X86_CALL(packs_epi16)(Register(low == 0), Register(high == 0));
#ifdef __AVX512BW__
  return ~_mm512_movepi8_mask(zeros);
#else
  return ~u32(_mm256_movemask_epi8(zeros));
#endif
}
#endif

}  // namespace
}  // namespace gpuseed
#endif
