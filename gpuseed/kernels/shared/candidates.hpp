// Decodes an index into a candidate seed. gpuseed/seeds/space.py fills the segments.
//
// A space of candidates is a list of segments, whose seeds share their span and letter counts. A
// segment is a row of numbers: its first index, its end index, its span, the middle letter of an
// odd palindrome, and a count for each of the first `kinds` letters of `symbols`. symbols[0] is the
// joker, which never stands at an end, and symbols[kinds] fills the remaining positions. Within a
// segment the index is a mixed-radix number. Each digit is the rank of one letter's set of
// positions, among the positions that are still free.
#pragma once
#include "common.hpp"

namespace gpuseed {

constexpr u64 kShardBlock = 64;
enum SegmentField { kSegmentFirst, kSegmentEnd, kSegmentSpan, kSegmentMiddle, kSegmentCounts };

struct SpaceView {
  const u64* segments;
  const u64* binomial;  // [side, side]. An entry that overflows is the largest u64.
  const u8* symbols;
  int segment_count, kinds, side;
  int palindromes;  // If set, counts describe the left half of the seed.
};

// Shards take blocks of consecutive indices in turn.
GPUSEED_FN u64 shard_index(u64 position, u64 shard, u64 shards) {
  return (position / kShardBlock * shards + shard) * kShardBlock + position % kShardBlock;
}

// Writes the seed and returns its span. `index` must lie in the space.
GPUSEED_FN int decode_candidate(const SpaceView& space, u64 index, u8* seed) {
  const int stride = kSegmentCounts + space.kinds;
  int low = 0;
  for (int high = space.segment_count; high - low > 1;) {
    const int middle = (low + high) / 2;
    if (space.segments[middle * stride + kSegmentFirst] <= index) low = middle;
    else high = middle;
  }
  const u64* segment = space.segments + low * stride;
  const int span = static_cast<int>(segment[kSegmentSpan]);
  const int cells = space.palindromes ? span / 2 : span;
  const u8 filler = space.symbols[space.kinds];
  for (int at = 0; at < cells; ++at) seed[at] = filler;

  u64 rest = index - segment[kSegmentFirst];
  int vacant = cells;
  for (int kind = 0; kind < space.kinds; ++kind) {
    int left = static_cast<int>(segment[kSegmentCounts + kind]);
    if (left == 0) continue;
    int choices = kind ? vacant : vacant - 2 + space.palindromes;
    vacant -= left;
    const u64 radix = space.binomial[choices * space.side + left];
    u64 rank = rest < radix ? rest : rest % radix;
    rest = rest < radix ? 0 : rest / radix;
    for (int at = kind ? 0 : 1; left > 0; ++at) {
      if (seed[at] != filler) continue;
      --choices;
      const u64 without = space.binomial[choices * space.side + left];
      const bool chosen = rank >= without;
      rank -= chosen ? without : 0;
      left -= chosen;
      seed[at] = chosen ? space.symbols[kind] : filler;
    }
  }
  if (space.palindromes) {
    if (span % 2) seed[cells] = static_cast<u8>(segment[kSegmentMiddle]);
    for (int at = 0; at < cells; ++at) seed[span - 1 - at] = seed[at];
  }
  return span;
}

// An automaton's size is estimated letter by letter. Each letter adds kStatesPerLetter to the
// estimate, and a permissive one also raises it by this many quarters.
constexpr u32 kStatesPerLetter = 64;
GPUSEED_FN u32 growth_in_quarters(u8 letter, const u8* fit, int letters) {
  const u8* accepts = fit + letter * letters;
  return 2 * (accepts[letters - 1] != 0) + ((letters > 2) & (accepts[letters > 2] != 0));
}

// True for exactly one seed of each mirror pair, and for palindromes. It favours the seed whose
// permissive letters come late, since each one multiplies the states of all later depths.
// Checkpoints depend on this choice, and space.py makes the same.
GPUSEED_FN bool stands_for_mirror_pair(const u8* seed, int span, const u8* fit, int letters) {
  const auto grown = [&](u32 states, u8 letter) {
    return kStatesPerLetter + states + (states * growth_in_quarters(letter, fit, letters) >> 2);
  };
  u32 forward = 0, backward = 0;  // Estimated sizes. An overflow only costs speed.
  for (int at = 0; at < span; ++at) {
    forward = grown(forward, seed[span - 1 - at]);
    backward = grown(backward, seed[at]);
  }
  if (forward != backward) return forward < backward;
  int at = 0;
  while (at < span / 2 && seed[at] == seed[span - 1 - at]) ++at;
  return seed[at] <= seed[span - 1 - at];
}

}  // namespace gpuseed
