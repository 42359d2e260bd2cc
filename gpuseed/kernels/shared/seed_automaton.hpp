// Builds the automaton of one subset seed, in time linear in the automaton's size.
//
// A state is the set of seed prefixes that match a suffix of the columns read, stored as
// (length of the longest, state of the others). The second half is the failure link. Then
//
//   next((d, f), a) = (d + 1, next(f, a))   if position d of the seed accepts a,
//                     next(f, a)            otherwise.
//
// States are numbered by d. Those of one depth differ only in their failure link, so the array
// `child`, indexed by failure link, finds duplicates.
//
// A Team is the threads (lanes) that build one automaton together: one on a CPU, a warp on a GPU.
#pragma once
#include "common.hpp"

namespace gpuseed {

struct Solo {
  static constexpr int size = 1;
  int lane = 0;
  GPUSEED_FN void sync() const {}
  GPUSEED_FN bool is_first_with(int) const { return true; }
  GPUSEED_FN u32 ballot(bool vote) const { return vote; }
  GPUSEED_FN int count(u32 votes) const { return static_cast<int>(votes); }
};

// fit[seed letter * letters + column letter] is non-zero where the seed letter accepts the column.
// `next` holds capacity * letters entries; `failure` and `child` hold capacity, at least 2.
// Returns the number of states, or -1 if `capacity` might not be enough. Twice the number of states
// is always enough. For each d < `depths`, reach[d] gets the number of states of depth at most d.
template <class Team>
GPUSEED_FN int build_seed_automaton(const Team team, const u8* seed, int span, const u8* fit,
                                    int letters, int capacity, int* next, int* failure, int* child,
                                    int* reach = nullptr, int depths = 0) {
  // The start is its own failure link, and its edges read as loops until they are written.
  for (int letter = team.lane; letter < letters; letter += Team::size) {
    next[kHit * letters + letter] = kHit;
    next[kStart * letters + letter] = kStart;
  }
  if (team.lane == 0) {
    failure[kStart] = kStart;
    child[kStart] = 0;
  }
  team.sync();

  // If only letter 0 can start a hit, it leads distinct states to distinct states: no duplicates.
  bool keeps_apart = fit[seed[0] * letters];
  for (int letter = 1; letter < letters; ++letter) keeps_apart &= !fit[seed[0] * letters + letter];

  int count = 2;
  for (int depth = 0, first = kStart; depth < span; ++depth) {
    const int last = count;
    if (depth < depths && team.lane == 0) reach[depth] = last;
    for (int letter = 0; letter < letters; ++letter) {
      int* edge = next + letter;
      if (!fit[seed[depth] * letters + letter]) {
        for (int state = first + team.lane; state < last; state += Team::size)
          edge[state * letters] = edge[failure[state] * letters];
      } else if (depth + 1 == span) {
        for (int state = first + team.lane; state < last; state += Team::size)
          edge[state * letters] = kHit;
      } else if (last - first > capacity - count) {
        return -1;
      } else if (letter == 0 && keeps_apart) {
        for (int state = first + team.lane; state < last; state += Team::size) {
          const int slot = count + state - first;
          failure[slot] = edge[failure[state] * letters];
          child[slot] = 0;
          edge[state * letters] = slot;
        }
        count += last - first;
      } else {
        for (int base = first; base < last; base += Team::size) {
          const int state = base + team.lane;
          const bool active = state < last;
          const int fallback = active ? edge[failure[state] * letters] : kHit;
          const int known = active ? child[fallback] : last;
          team.sync();
          const bool fresh = team.is_first_with(fallback) & (known < last);
          const u32 votes = team.ballot(fresh);
          const int slot = count + team.count(votes & ((1u << team.lane) - 1));
          count += team.count(votes);
          // A team of one writes the next free slot even for a duplicate, to avoid a branch.
          if (Team::size == 1 || fresh) {
            failure[slot] = fallback;
            child[slot] = 0;
            child[fallback] = known + ((slot - known) & -static_cast<int>(fresh));
          }
          team.sync();
          if (active) edge[state * letters] = child[fallback];
        }
      }
    }
    team.sync();
    first = last;
  }
  return count;
}

}  // namespace gpuseed
