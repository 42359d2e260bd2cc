// The recurrence of one plain seed under independent columns, and the bound that ends it early.
//
// If every position of a seed accepts letter 0, a run of that letter leads through a lane of
// states, one per depth, to a hit. All other letters lead to a head: the first state of a lane.
//
//   depth 0   H             Time is the number of starts that are left, counting the oldest live
//   depth 1   .             one. A match keeps it. Another letter keeps it if the seed accepts
//   depth 2   . H           that letter, and otherwise lowers it by the shift to the next live
//   depth 3   . . H H       start. So only the heads' values need to be stored:
//
//   value[head][t] = sum over the lane's depths d and the letters a > 0 of
//                    p[0]^(d - depth of head) * p[a] * value[target(d, a)][t - shift(d, a)]
//                    + p[0]^(length of the lane) * (the value of a hit)
//
// The start state's value at time t is the answer for t starts, so a sweep also finds the answers
// for all shorter alignments. docs/proofs.md proves the early bound that follows from those.
#pragma once
#include "common.hpp"

namespace gpuseed {

// The probability of a miss in both of two independent trials, or of a hit in either.
template <class T>
GPUSEED_FN T both_blocks(T first, T second, bool miss) {
  return miss ? first * second : first + second * (1 - first);
}

// The same for `count` equal trials, by repeated squaring.
template <class T>
GPUSEED_FN T many_blocks(T block, int count, bool miss) {
  T total = miss ? 1 : 0;
  for (; count; count >>= 1) {
    if (count & 1) total = both_blocks(total, block, miss);
    block = both_blocks(block, block, miss);
  }
  return total;
}

// A lower bound on the miss, or an upper bound on the hit, for `starts` starts. `now` and `earlier`
// are the values for `done` and `done - 1` starts, and `rest` is that for `starts % done`. Each has
// a relative error of at most `error`, which must also cover the roundings here. The starts that
// whole blocks leave over either form a separate block, or stretch the others.
template <class T>
GPUSEED_FN T best_possible(T now, T earlier, T rest, int done, int starts, bool miss, T error) {
  constexpr T kLeastShare = 0.25;  // If stretching leaves less of a value, too much has cancelled.
  const int blocks = starts / done, left = starts - blocks * done;
  const T margin = miss ? -error : error;
  const T gain = now - earlier + margin * (now + earlier);  // No later start gains more.
  now += margin * now;
  const T shorter = now + gain * T(left / blocks), longer = shorter + gain;
  const T separate = both_blocks(many_blocks(now, blocks, miss), rest + margin * rest, miss);
  if (longer <= now * kLeastShare || longer >= 1) return separate;
  const T stretched = both_blocks(many_blocks(shorter, blocks - left % blocks, miss),
                                  many_blocks(longer, left % blocks, miss), miss);
  return (stretched > separate) == miss ? stretched : separate;
}

}  // namespace gpuseed
