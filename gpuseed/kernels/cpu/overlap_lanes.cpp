// shared/overlap_bound.hpp with a seed in each byte of a vector. Compiled once per instruction set.
//
// A plane holds four columns of each seed, so that one table look-up counts their bits.
// Probabilities need 16 bits, and so take two vectors.
#include <cmath>

#include "../shared/overlap_bound.hpp"
#include "byte_vectors.hpp"
#include "vector_kernels.hpp"

namespace gpuseed {
namespace {

void move(const SeedBatch& seeds, int from, int to) {
  seeds.masks[0][to] = seeds.masks[0][from];
  seeds.masks[1][to] = seeds.masks[1][from];
  seeds.rows[to] = seeds.rows[from];
}

#ifdef GPUSEED_BYTE_VECTORS
constexpr int kLanes = sizeof(Bytes);

class ManySeeds {
 public:
  using Plane = Bytes;
  using Count = Bytes;
  struct Value {
    Words low, high;
  };
  static constexpr int kPlanes = kMaskBits / 4;

  explicit ManySeeds(const OverlapTest& test) : span_(test.span) {
    for (int mask = 0; mask < 2; ++mask)
      for (int at = 0; at < kLanes; ++at) {
        const u16* const power = test.power + (mask + 1) * (kMaskBits + 1);
        const u16 small = power[at % 16], large = power[at % 16 < 5 ? at % 16 * 16 : 0];
        small_[mask].low[at] = u8(small), small_[mask].high[at] = u8(small >> 8);
        large_[mask].low[at] = u8(large), large_[mask].high[at] = u8(large >> 8);
      }
  }

  // Four rounds of a perfect shuffle gather each byte of all the masks in one vector.
  void load(int mask, const u64* masks) {
    Bytes rows[8], mixed[8];
    for (int row = 0; row < 8; ++row)
      rows[row] = reinterpret_cast<const UnalignedBytes*>(masks)[row];
    for (int round = 0; round < 4; ++round) {
      for (int row = 0; row < 4; ++row) {
        mixed[2 * row] = zip_low(rows[row], rows[row + 4]);
        mixed[2 * row + 1] = zip_high(rows[row], rows[row + 4]);
      }
      for (int row = 0; row < 8; ++row) rows[row] = mixed[row];
    }
    auto& planes = planes_[mask];
    Words carried{};
    for (int plane = 0, end = (span_ + 6) / 4 - (span_ > kMaskBits - 3); plane < end; ++plane) {
      const Words own = (Words(rows[plane / 2]) >> plane % 2 * 4) & 0x0f0f;
      const Words both = own << 4 | carried;
      planes[0][kPlanes + plane] = Bytes(own);
      for (int shift = 1; shift < 4; ++shift)
        planes[shift][kPlanes + plane] = Bytes((both >> (4 - shift)) & 0x0f0f);
      carried = own;
    }
  }

  // Where `load` has put a seed, as an index of the 16-bit numbers in a Value.
  static constexpr int place_of(int seed) {
    const int row = seed / (kLanes / 8), part = seed % (kLanes / 8) / 2;
    return row / 4 * (kLanes / 2) + part * 8 + row % 4 * 2 + seed % 2;
  }

  int planes(int shift) const { return (span_ + shift + 3) >> 2; }
  Bytes shifted(int mask, int shift, int plane) const {
    return planes_[mask][shift & 3][kPlanes + plane - (shift >> 2)];
  }
  static Bytes count(Bytes plane) { return look_up(bit_counts(), plane); }

  Value power(int mask, Bytes exponent, bool up) const {
    return small_[mask].at(zero_past_15(least_of(exponent, limits_[up])));
  }
  Value large_power(int mask, Bytes exponent) const {
    return times(small_[mask].at(exponent & 15), large_[mask].at(exponent >> 4));
  }

  static Value all(u16 value) { return {value + Words{}, value + Words{}}; }
  static Value times(Value a, Value b) {
    return {high_product(a.low, b.low), high_product(a.high, b.high)};
  }
  static Value plus(Value a, Value b) { return {a.low + b.low, a.high + b.high}; }
  static Value minus(Value a, Value b) {
    return {difference_or_zero(a.low, b.low), difference_or_zero(a.high, b.high)};
  }
  static Value least(Value a, Value b) { return minus(a, minus(a, b)); }

 private:
  struct Table {
    Bytes low, high;
    Value at(Bytes index) const {
      const Bytes first = look_up(low, index), second = look_up(high, index);
      return {Words(zip_low(first, second)), Words(zip_high(first, second))};
    }
  };

  static Bytes bit_counts() { return repeated(0x0302020102010100, 0x0403030203020201); }

  const int span_;
  const Bytes limits_[2] = {255 + Bytes{}, 15 + Bytes{}};
  Table small_[2], large_[2];
  Bytes planes_[2][4][2 * kPlanes] = {};  // By mask and shift. Zeros stand before and after them.
};

template <int Masks>
int keep_hopeful_with(const OverlapTest& test, const SeedBatch& seeds) {
  ManySeeds lanes(test);
  int kept = 0;
  for (int first = 0; first < seeds.size; first += kLanes) {
    for (int mask = 0; mask < Masks; ++mask) lanes.load(mask, seeds.masks[mask] + first);
    const ManySeeds::Value left = OverlapBound<ManySeeds, Masks>{lanes}.shortfall(test);
    if (is_zero(left.low | left.high)) continue;
    u16 shortfalls[kLanes];
    __builtin_memcpy(shortfalls, &left, sizeof left);
    const int count = seeds.size - first;
#pragma GCC unroll 64
    for (int seed = 0; seed < kLanes; ++seed) {
      move(seeds, first + seed, kept);
      kept += (shortfalls[ManySeeds::place_of(seed)] != 0) & (seed < count);
    }
  }
  return kept;
}
#else
constexpr int kLanes = 1;

template <int Masks>
int keep_hopeful_with(const OverlapTest& test, const SeedBatch& seeds) {
  int kept = 0;
  for (int seed = 0; seed < seeds.size; ++seed) {
    const OneSeed lane{{seeds.masks[0][seed], seeds.masks[1][seed]}, test.power};
    move(seeds, seed, kept);
    kept += OverlapBound<OneSeed, Masks>{lane}.shortfall(test) != 0;
  }
  return kept;
}
#endif

int keep_hopeful(const OverlapTest& test, const SeedBatch& seeds) {
  return (test.masks == 1 ? keep_hopeful_with<1> : keep_hopeful_with<2>)(test, seeds);
}

}  // namespace

extern const OverlapKernel GPUSEED_NAMED(overlap_kernel) = {keep_hopeful, kLanes};

}  // namespace gpuseed
