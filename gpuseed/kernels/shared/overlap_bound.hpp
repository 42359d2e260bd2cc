// Proves from a seed's overlaps with itself, and with no automaton, that it misses too often.
//
// Under independent columns, let q be the chance of a hit at one start, and r(d) the chance that
// the next hit follows it at a distance of d. If an alignment has hits, they number one more than
// the steps from each hit to the next. Taking expectations,
//
//   sensitivity over t starts = q * (t - sum over d < t of (t - d) * r(d)).
//
// Leaving out all but the first few d gives an upper bound. With M(j) for the columns that the
// seed constrains when it is shifted by j, and `known` for those that are taken to fit,
//
//   r(d) = P(M(d) | M(0)) * none(M(0) + M(d), d - 1),
//   none(known, k) = 1 - sum over j = 1..k of P(M(j) | known) * none(known + M(j), j - 1).
//
// Each P is a power, whose exponent is a popcount. The arithmetic is 16-bit fixed point, rounded in
// the seed's favour, so every processor drops the same seeds. docs/proofs.md has the full proof.
#pragma once
#include "common.hpp"

namespace gpuseed {

constexpr int kMaskBits = 64;
constexpr int kBlockChoices = 3;
constexpr int kCertain = 1 << 15;  // A probability of 1. Powers and weights have twice that scale.
constexpr int kFactorOne = 2 * kCertain, kLargestFactor = kFactorOne - 1;
constexpr int kMomentScale = 32;  // The moment, the sum of d * r(d), is divided by this to fit.
constexpr int kTableSize = 16;    // The entries of a table that one vector instruction can look up.

// Seed letters fall into up to three nested levels; see gpuseed/planning/letter_levels.py. For each
// level but the first, a seed has a bit mask of its letters that are at least that strict.
constexpr int kLevels = 3;
struct Levels {
  const u8* of_letter;     // [kSeedLetters]
  const float* log_ratio;  // [kLevels]: log(a level's chance / that of the level before it).
  const u16* power;        // [kLevels][kMaskBits + 1]: the powers of those ratios, rounded down.
  int masks;
};

GPUSEED_FN void find_masks(const Levels& levels, const u8* seed, int span, u64* masks) {
  masks[0] = 0;
  masks[1] = 0;
  for (int at = 0; at < span; ++at) {
    masks[0] |= u64(levels.of_letter[seed[at]] > 0) << at;
    masks[1] |= u64(levels.of_letter[seed[at]] > 1) << at;
  }
}

GPUSEED_FN float log_chance_of_hit(const Levels& levels, int span, const u64* masks) {
  return span * levels.log_ratio[0] + count_bits(masks[0]) * levels.log_ratio[1] +
         count_bits(masks[1]) * levels.log_ratio[2];
}

// Shifts beyond the span or the last start are of no use, and a shifted mask must fit in a word.
GPUSEED_FN int most_shifts(int span, int starts) {
  const int fitting = span < kMaskBits - span ? span : kMaskBits - span;
  return starts - 1 < fitting ? starts - 1 : fitting;
}

// The starts are cut into blocks of `block` each, on average. A seed is dropped if, for any of the
// choices, the sum of (1 - d / block) * r(d) is at least `needed`. It is tested as
// (sum of r(d) - needed) * own_scale >= (sum of r(d) * d / kMomentScale) * moment_scale.
struct OverlapTest {
  const u16* power;
  int masks, span;
  int known, shifts;  // The sums already hold that many shifts, and are taken on to this many.
  struct Choice {
    u16 needed = kLargestFactor, own_scale = 0, moment_scale = 0;
  } choices[kBlockChoices];
};

// `log_miss` is the logarithm of the miss to beat. A choice left at its default drops no seed.
GPUSEED_FN OverlapTest overlap_test(const Levels& levels, float log_hit, int span, int starts,
                                    int known, int shifts, float log_miss) {
  // The margins cover the errors of single precision, within these limits on the logarithms.
  constexpr float kLeastLogHit = -60, kGreatestLogMiss = -1e-25f;
  constexpr float kFineUp = 1.00005f, kFineDown = 0.99995f, kAboveOne = 1.0001f;
  constexpr float kCoarseUp = 1.001f, kCoarseDown = 0.999f, kAboveAnEighth = 0.13f;
  constexpr float kBlockPerShift = 0.5f, kBlockPerRoot = 0.6f;  // These only guess the best block.
  OverlapTest test{levels.power, levels.masks, span, known, shifts, {}};
  if (!(log_hit > kLeastLogHit && log_miss < kGreatestLogMiss)) return test;
  const float hit = expf(log_hit) * kFineUp;
  // A long block ignores pairs of hits beyond the shifts, and a short one those across its ends.
  const float best_block = kBlockPerShift * shifts + kBlockPerRoot * sqrtf(shifts / hit);
  const int likely_best = int(starts / best_block + 0.5f);
  for (int choice = 0; choice < kBlockChoices; ++choice) {
    const int blocks = (likely_best > 1 ? likely_best - 1 : 1) + choice;
    if (blocks > starts) break;
    float unevenness = 0;  // Blocks of two lengths can miss less often than blocks of their mean.
    if (starts % blocks) {
      const float least_miss = expf(log_miss / blocks) * kCoarseDown - hit;
      if (least_miss <= hit) continue;
      unevenness = kAboveAnEighth * (hit / least_miss) * (hit / least_miss);
    }
    const float exponent = log_miss / blocks + kCoarseUp * unevenness;
    if (2 * exponent > log_miss / blocks) continue;
    const float block = float(starts) / blocks;
    const float allowed = -expm1f(exponent) * kFineDown / (hit * block);
    test.choices[choice] = {
        u16(allowed > kAboveOne ? 0 : kCertain * (kAboveOne - allowed) + 1),
        u16(block < kMomentScale ? kLargestFactor * block / kMomentScale : kLargestFactor),
        u16(block < kMomentScale ? kLargestFactor : kLargestFactor * kMomentScale / block)};
  }
  return test;
}

// `Lanes` holds one or more seeds, with their masks cut into planes, and does the arithmetic on all
// at once. OneSeed below shows its interface. `Depth` limits the recursion, or is -1 for no limit.
template <class Lanes, int Masks, int Depth = -1>
struct OverlapBound {
  using Plane = typename Lanes::Plane;
  using Count = typename Lanes::Count;
  using Value = typename Lanes::Value;
  using Columns = Plane[Masks][Lanes::kPlanes];  // The columns that are not yet known to fit.

  static constexpr int kProductError = 2;  // Rounding takes fewer units than this from a product.
  const Lanes& lanes;

  // Adds the test's shifts to `sum` and `moment`. The result is 0 for the seeds that are dropped.
  GPUSEED_FN Value shortfall(const OverlapTest& test, Value& sum, Value& moment) const {
    Columns unknown, rest;
    for (int mask = 0; mask < Masks; ++mask)
      for (int plane = 0; plane < lanes.planes(test.shifts); ++plane)
        unknown[mask][plane] = ~lanes.shifted(mask, 0, plane);
    for (int shift = test.known + 1; shift <= test.shifts; ++shift) {
      Count added[Masks];
      add_shift(unknown, shift, added, rest);
      Value next = Lanes::times(none<Depth>(rest, shift - 1, false), Lanes::all(test.power[shift]));
      for (int mask = 0; mask < Masks; ++mask)
        next = Lanes::times(next, lanes.large_power(mask, added[mask]));
      sum = Lanes::plus(sum, next);
      moment =
          Lanes::plus(moment, Lanes::times(next, Lanes::all(kFactorOne / kMomentScale * shift)));
    }
    const Value most_moment = Lanes::plus(moment, Lanes::all(test.shifts));
    Value least = Lanes::all(1);
    for (const OverlapTest::Choice& choice : test.choices) {
      const Value spare = Lanes::minus(sum, Lanes::all(choice.needed));
      const Value cost = Lanes::times(most_moment, Lanes::all(choice.moment_scale));
      least = Lanes::least(least, Lanes::minus(Lanes::plus(cost, Lanes::all(kProductError)),
                                               Lanes::times(spare, Lanes::all(choice.own_scale))));
    }
    return least;
  }

  // Counts the unknown columns that this shift constrains, and leaves the others in `rest`.
  GPUSEED_FN void add_shift(const Columns& unknown, int shift, Count* added, Columns& rest) const {
    for (int mask = 0; mask < Masks; ++mask) {
      Count count{};
      for (int plane = 0, end = lanes.planes(shift); plane < end; ++plane) {
        const Plane own = lanes.shifted(mask, shift, plane);
        count += Lanes::count(unknown[mask][plane] & own);
        rest[mask][plane] = unknown[mask][plane] & ~own;
      }
      added[mask] = count;
    }
  }

  // The chance that the added columns fit, times `value`. It is rounded up if `up`, or else down.
  GPUSEED_FN Value term(const Count* added, Value value, bool up) const {
    for (int mask = 0; mask < Masks; ++mask)
      value = Lanes::times(value, lanes.power(mask, added[mask], up));
    return Lanes::plus(value, Lanes::all(up * kProductError * Masks));
  }

  template <int Left>
  GPUSEED_FN Value none(const Columns& unknown, int shifts, bool up) const {
    Value value = shifts >= 3 ? none_of_three(unknown, up) : Lanes::all(kCertain);
    if constexpr (Left != 0)
      for (int shift = shifts >= 3 ? 4 : 1; shift <= shifts; ++shift) {
        Count added[Masks];
        Columns rest;
        add_shift(unknown, shift, added, rest);
        const Value inner = none<(Left < 0 ? Left : Left - 1)>(rest, shift - 1, !up);
        value = Lanes::minus(value, term(added, inner, !up));
      }
    return value;
  }

  // `none` for the first three shifts, unrolled. Seven eighths of all the terms are here.
  GPUSEED_FN Value none_of_three(const Columns& unknown, bool up) const {
    Count added[8][Masks] = {};  // By a bit set of shifts: the columns that the lowest one adds.
    for (int mask = 0; mask < Masks; ++mask)
      for (int plane = 0, end = lanes.planes(3); plane < end; ++plane) {
        const Plane first = lanes.shifted(mask, 1, plane), second = lanes.shifted(mask, 2, plane);
        const Plane third = lanes.shifted(mask, 3, plane);
        const Plane open = unknown[mask][plane], after_third = open & ~third;
        added[1][mask] += Lanes::count(open & first);
        added[2][mask] += Lanes::count(open & second);
        added[3][mask] += Lanes::count(open & first & ~second);
        added[4][mask] += Lanes::count(open & third);
        added[5][mask] += Lanes::count(after_third & first);
        added[6][mask] += Lanes::count(after_third & second);
        added[7][mask] += Lanes::count(after_third & first & ~second);
      }
    const Value inner = none_of_two(added[5], added[6], added[7], !up);
    return Lanes::minus(none_of_two(added[1], added[2], added[3], up), term(added[4], inner, !up));
  }

  GPUSEED_FN Value none_of_two(const Count* first, const Count* second, const Count* both,
                               bool up) const {
    const Value certain = Lanes::all(kCertain);
    const Value inner = Lanes::minus(certain, term(both, certain, up));
    return Lanes::minus(Lanes::minus(certain, term(first, certain, !up)), term(second, inner, !up));
  }
};

// The lanes of a single seed, for a GPU thread or a processor whose vectors have no table look-up.
struct OneSeed {
  using Plane = u64;
  using Count = int;
  using Value = u32;
  static constexpr int kPlanes = 1;

  u64 masks[2];
  const u16* powers;

  GPUSEED_FN int planes(int /*shift*/) const { return 1; }
  GPUSEED_FN u64 shifted(int mask, int shift, int /*plane*/) const { return masks[mask] << shift; }
  GPUSEED_FN static int count(u64 plane) { return count_bits(plane); }

  GPUSEED_FN u32 tabled(int mask, int exponent) const {
    return powers[(mask + 1) * (kMaskBits + 1) + exponent];
  }
  // The vector lanes look powers up in short tables. These two give the same results as they do.
  GPUSEED_FN u32 power(int mask, int exponent, bool up) const {
    return exponent < kTableSize ? tabled(mask, exponent) : up ? tabled(mask, kTableSize - 1) : 0;
  }
  GPUSEED_FN u32 large_power(int mask, int exponent) const {
    const int low = exponent % kTableSize;
    return times(tabled(mask, low), tabled(mask, exponent - low));
  }

  GPUSEED_FN static u32 all(u32 value) { return value; }
  GPUSEED_FN static u32 times(u32 value, u32 factor) { return value * factor / kFactorOne; }
  GPUSEED_FN static u32 plus(u32 a, u32 b) { return a + b; }
  GPUSEED_FN static u32 minus(u32 a, u32 b) { return a > b ? a - b : 0; }
  GPUSEED_FN static u32 least(u32 a, u32 b) { return a < b ? a : b; }
};

}  // namespace gpuseed
