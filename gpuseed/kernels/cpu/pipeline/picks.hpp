// Step 3, picks: which positions are kept? A scheme decides that from the ranks that an order
// gives to the words. Hits are few, so a word is ranked only when a hit asks about it.
#pragma once
#include <map>
#include <string>

#include "../automata/matcher.hpp"

namespace gpuseed {

struct Order {
  // Lower ranks come first. A word has two bits a base, and its last base in the lowest two.
  u64 (*rank)(u64 word, int span);
  // Whether it is meant to look random. If so, each drawn pair gets a random order in its place.
  bool is_hash;
};

// The orders, by their names in --sequences. orders.hpp includes the files that add them.
inline std::map<std::string, Order> named_orders;

inline bool add_order(const char* name, Order order) {
  return named_orders.emplace(name, order).second;
}

// The scheme that picks the least word of each `window` consecutive ones, and all that tie with it.
struct Minimizers {
  int window;

  // `rank_at(position)` is asked for positions from 0 to count - 1.
  template <class RankAt>
  bool picks(int at, int count, RankAt rank_at) const {
    const u64 own = rank_at(at);
    int first = at, last = at;
    while (last - first + 1 < window && first > 0 && rank_at(first - 1) >= own) --first;
    while (last - first + 1 < window && last + 1 < count && rank_at(last + 1) >= own) ++last;
    return last - first + 1 == window;
  }

  // Real programs take the least word even from a sequence with fewer words than a window.
  Minimizers within(int count) const { return {std::min(window, count)}; }
};

// The schemes that need no order: --step, and --scaled, whose choice is part of a column's letter.
// `letter` is that of the column where a family's shortest member would end.
inline bool is_open(const Rule& rule, int start, int letter) {
  return rule.picked[letter] && rule.open_starts[start % rule.open_starts.size()];
}

}  // namespace gpuseed
