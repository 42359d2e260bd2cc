// Runs shared/overlap_bound.hpp with a seed in each byte of a vector. Compiled per instruction set.
//
// A plane holds four columns of each seed, so that one table look-up counts their bits.
// Probabilities need 16 bits, and so take two vectors.
#include <cmath>

#include "../../shared/overlap_bound.hpp"
#include "byte_vectors.hpp"
#include "vector_kernels.hpp"

namespace gpuseed {
namespace {

// The batch is passed by value, so that the compiler knows that no store changes its pointers.
template <int Masks>
void move(const SeedBatch seeds, int from, int to) {
  for (int mask = 0; mask < Masks; ++mask) seeds.masks[mask][to] = seeds.masks[mask][from];
  seeds.rows[to] = seeds.rows[from];
  seeds.sums[to] = seeds.sums[from];
  seeds.moments[to] = seeds.moments[from];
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
        const int index = at % kTableSize, multiple = index * kTableSize;
        const u16 small = power[index], large = power[multiple <= kMaskBits ? multiple : 0];
        small_[mask].low[at] = u8(small);
        small_[mask].high[at] = u8(small >> 8);
        large_[mask].low[at] = u8(large);
        large_[mask].high[at] = u8(large >> 8);
      }
  }

  // Transposes masks into planes, shifted by 0 to 3 columns. After four rounds of a perfect
  // shuffle, each part of rows[i] holds byte i of 16 masks.
  void load(int mask, const u64* masks) {
    Bytes rows[8], mixed[8];
    for (int row = 0; row < 8; ++row)
      rows[row] = load_parts(masks + 2 * row, kPartBytes * sizeof(u64));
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
      const Words own = (Words(rows[plane / 2]) >> plane % 2 * 4) & kLowNibbles;
      const Words both = own << 4 | carried;
      planes[0][kPlanes + plane] = Bytes(own);
      for (int shift = 1; shift < 4; ++shift)
        planes[shift][kPlanes + plane] = Bytes((both >> (4 - shift)) & kLowNibbles);
      carried = own;
    }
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
    return times(small_[mask].at(exponent & (kTableSize - 1)), large_[mask].at(exponent >> 4));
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
  static constexpr u16 kLowNibbles = 0x0f0f;
  struct Table {
    Bytes low, high;
    Value at(Bytes index) const {
      const Bytes first = look_up(low, index), second = look_up(high, index);
      return {Words(zip_low(first, second)), Words(zip_high(first, second))};
    }
  };

  // The table of the number of bits in each of 0 to 15.
  static Bytes bit_counts() { return repeated(0x0302020102010100, 0x0403030203020201); }

  const int span_;
  const Bytes limits_[2] = {255 + Bytes{}, kTableSize - 1 + Bytes{}};  // Of exponents, by `up`.
  Table small_[2], large_[2];             // By mask: the powers 0, 1, 2... and 0, 16, 32...
  Bytes planes_[2][4][2 * kPlanes] = {};  // By mask and shift. Zeros stand before and after them.
};

// Of each group of 16 seeds, `low` holds the first half and `high` the second, as after a zip.
constexpr int kHalfGroup = kPartBytes / 2, kGroupBytes = kPartBytes * sizeof(u16);

ManySeeds::Value load_value(const u16* from) {
  return {Words(load_parts(from, kGroupBytes)), Words(load_parts(from + kHalfGroup, kGroupBytes))};
}

void store_value(ManySeeds::Value value, u16* to) {
  store_parts(Bytes(value.low), to, kGroupBytes);
  store_parts(Bytes(value.high), to + kHalfGroup, kGroupBytes);
}

template <int Masks>
int keep_hopeful_with(const OverlapTest test, const SeedBatch seeds) {
  ManySeeds lanes(test);
  int kept = 0;
  for (int first = 0; first < seeds.size; first += kLanes) {
    for (int mask = 0; mask < Masks; ++mask) lanes.load(mask, seeds.masks[mask] + first);
    ManySeeds::Value sum{}, moment{};
    if (test.known) {
      sum = load_value(seeds.sums + first);
      moment = load_value(seeds.moments + first);
    }
    const auto shortfall = OverlapBound<ManySeeds, Masks>{lanes}.shortfall(test, sum, moment);
    store_value(sum, seeds.sums + first);
    store_value(moment, seeds.moments + first);
    u64 hopeful = nonzero_bits(shortfall.low, shortfall.high);
    if (seeds.size - first < kLanes) hopeful &= (1ull << (seeds.size - first)) - 1;
    for (; hopeful; hopeful &= hopeful - 1)
      move<Masks>(seeds, first + __builtin_ctzll(hopeful), kept++);
  }
  return kept;
}
#else
constexpr int kLanes = 1;

template <int Masks>
int keep_hopeful_with(const OverlapTest test, const SeedBatch seeds) {
  int kept = 0;
  for (int seed = 0; seed < seeds.size; ++seed) {
    const OneSeed lane{{seeds.masks[0][seed], seeds.masks[1][seed]}, test.power};
    u32 sum = test.known ? seeds.sums[seed] : 0, moment = test.known ? seeds.moments[seed] : 0;
    const u32 shortfall = OverlapBound<OneSeed, Masks>{lane}.shortfall(test, sum, moment);
    seeds.sums[seed] = u16(sum);
    seeds.moments[seed] = u16(moment);
    move<Masks>(seeds, seed, kept);
    kept += shortfall;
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
