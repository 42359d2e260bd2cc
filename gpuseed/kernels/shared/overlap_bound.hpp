// Proves from a seed's overlaps with itself, and with no automaton, that it misses too often.
//
// Under independent columns, let q be the chance of a hit at one start, and r(d) the chance that
// the next hit follows it at a distance of d. Any hits are one more than the steps between them, so
//
//   sensitivity over t starts = q * (t - sum over d < t of (t - d) * r(d)).
//
// Leaving out all but the first few d gives an upper bound. With M(j) for the columns that the
// seed constrains when it is shifted by j, and `known` for those that are taken to fit,
//
//   r(d) = P(M(d) | M(0)) * none(M(0) + M(d), d - 1),
//   none(known, k) = 1 - sum over j = 1..k of P(M(j) | known) * none(known + M(j), j - 1).
//
// Each P is a power, whose exponent is a popcount. All of it is in 16-bit fixed point, rounded
// against the proof, so every processor drops the same seeds. docs/how-it-works.md has the rest.
#pragma once
#include "common.hpp"

namespace gpuseed {

constexpr int kMaskBits = 64;
constexpr int kBlockChoices = 3;
constexpr int kCertain = 1 << 15;  // A probability of 1. Powers and weights have twice that scale.

// Seed letters in up to three nested levels; see gpuseed/planning/letter_levels.py. A seed has a mask for
// each level but the first, of its letters that are at least that strict.
struct Levels {
  const u8* of_letter;     // [kSeedLetters]
  const float* log_ratio;  // [3]: of each level's chance to that of the level before it.
  const u16* power;        // [3][kMaskBits + 1]: of those ratios, rounded down.
  int masks;
};

GPUSEED_FN void find_masks(const Levels& levels, const u8* seed, int span, u64* masks) {
  masks[0] = masks[1] = 0;
  for (int at = 0; at < span; ++at) {
    masks[0] |= u64(levels.of_letter[seed[at]] > 0) << at;
    masks[1] |= u64(levels.of_letter[seed[at]] > 1) << at;
  }
}

GPUSEED_FN float log_chance_of_hit(const Levels& levels, int span, const u64* masks) {
  return span * levels.log_ratio[0] + count_bits(masks[0]) * levels.log_ratio[1] +
         count_bits(masks[1]) * levels.log_ratio[2];
}

// No more shifts than this are of use, or fit a mask.
GPUSEED_FN int most_shifts(int span, int starts) {
  const int fitting = span < kMaskBits - span ? span : kMaskBits - span;
  return starts - 1 < fitting ? starts - 1 : fitting;
}

// The starts are cut into blocks of `block` each, on average. A seed is dropped if, for any of the
// choices, the sum of (1 - d / block) * r(d) is at least `needed`. It is tested as
// (sum of r(d) - needed) * own_scale >= (sum of r(d) * d / 32) * moment_scale.
struct OverlapTest {
  const u16* power;
  int masks, span;
  int known, shifts;  // The sums already hold that many shifts, and are taken on to this many.
  struct Choice {
    u16 needed = 0xffff, own_scale = 0, moment_scale = 0;
  } choices[kBlockChoices];
};

// `log_miss` is that of the miss to beat. The margins cover the errors of single precision.
GPUSEED_FN OverlapTest overlap_test(const Levels& levels, float log_hit, int span, int starts,
                                    int known, int shifts, float log_miss) {
  OverlapTest test{levels.power, levels.masks, span, known, shifts, {}};
  if (!(log_hit > -60 && log_miss < -1e-25f)) return test;
  const float hit = expf(log_hit) * 1.00005f;
  // A long block forgets hits beyond the shifts, and a short one those across its ends.
  const int likely_best = int(starts / (0.5f * shifts + 0.6f * sqrtf(shifts / hit)) + 0.5f);
  for (int choice = 0; choice < kBlockChoices; ++choice) {
    const int blocks = (likely_best > 1 ? likely_best - 1 : 1) + choice;
    if (blocks > starts) break;
    float unevenness = 0;  // What blocks of two lengths can miss less than blocks of their mean.
    if (starts % blocks) {
      const float least_miss = expf(log_miss / blocks) * 0.999f - hit;
      if (least_miss <= hit) continue;
      unevenness = 0.13f * (hit / least_miss) * (hit / least_miss);
    }
    const float exponent = log_miss / blocks + 1.001f * unevenness;
    if (2 * exponent > log_miss / blocks) continue;
    const float block = float(starts) / blocks;
    const float allowed = -expm1f(exponent) * 0.99995f / (hit * block);
    test.choices[choice] = {u16(allowed > 1.0001f ? 0 : kCertain * (1.0001f - allowed) + 1),
                            u16(block < 32 ? 65535 * block / 32 : 65535),
                            u16(block < 32 ? 65535 : 65535 * 32 / block)};
  }
  return test;
}

// Lanes holds some seeds, as planes of their masks, and does the arithmetic on them all at once.
// OneSeed below shows what it must offer. `Depth` bounds the nesting, or is -1 to recurse freely.
template <class Lanes, int Masks, int Depth = -1>
struct OverlapBound {
  using Plane = typename Lanes::Plane;
  using Count = typename Lanes::Count;
  using Value = typename Lanes::Value;
  using Columns = Plane[Masks][Lanes::kPlanes];  // Those that are not known.

  const Lanes& lanes;

  // Adds to the sums of r(d) and of r(d) * d / 32. The result is 0 for the seeds that are dropped.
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
      moment = Lanes::plus(moment, Lanes::times(next, Lanes::all(2048 * shift)));
    }
    const Value most_moment = Lanes::plus(moment, Lanes::all(test.shifts));
    Value least = Lanes::all(1);
    for (const OverlapTest::Choice& choice : test.choices) {
      const Value spare = Lanes::minus(sum, Lanes::all(choice.needed));
      const Value cost = Lanes::times(most_moment, Lanes::all(choice.moment_scale));
      least = Lanes::least(least, Lanes::minus(Lanes::plus(cost, Lanes::all(2)),
                                               Lanes::times(spare, Lanes::all(choice.own_scale))));
    }
    return least;
  }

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

  // The chance of the added columns, times `value`.
  GPUSEED_FN Value term(const Count* added, Value value, bool up) const {
    for (int mask = 0; mask < Masks; ++mask)
      value = Lanes::times(value, lanes.power(mask, added[mask], up));
    return Lanes::plus(value, Lanes::all(up * 2 * Masks));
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

  // The same, unrolled. Seven eighths of all the terms are here.
  GPUSEED_FN Value none_of_three(const Columns& unknown, bool up) const {
    Count added[8][Masks] = {};  // By the set of shifts, of which the lowest is the one added.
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

// A single lane: a GPU's thread, or a processor with no table look-up in its vectors.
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

  GPUSEED_FN u32 exactly(int mask, int exponent) const {
    return powers[(mask + 1) * (kMaskBits + 1) + exponent];
  }
  // Vector lanes look powers up in tables of 16, and this gives what they give.
  GPUSEED_FN u32 power(int mask, int exponent, bool up) const {
    return exponent < 16 ? exactly(mask, exponent) : up ? exactly(mask, 15) : 0;
  }
  GPUSEED_FN u32 large_power(int mask, int exponent) const {
    return times(exactly(mask, exponent % 16), exactly(mask, exponent - exponent % 16));
  }

  GPUSEED_FN static u32 all(u32 value) { return value; }
  GPUSEED_FN static u32 times(u32 value, u32 factor) { return value * factor >> 16; }
  GPUSEED_FN static u32 plus(u32 a, u32 b) { return a + b; }
  GPUSEED_FN static u32 minus(u32 a, u32 b) { return a > b ? a - b : 0; }
  GPUSEED_FN static u32 least(u32 a, u32 b) { return a < b ? a : b; }
};

}  // namespace gpuseed
