// A bit set whose number of words is a template parameter.
#pragma once
#include <type_traits>

#include "../runtime.hpp"

namespace gpuseed {

template <int Words>
struct Bits {
  u64 words[Words] = {};

  static Bits first(int count) {
    Bits bits;
    for (int at = 0; at < count; ++at) bits.add(at);
    return bits;
  }

  void add(int at) { words[Words > 1 ? at >> 6 : 0] |= u64(1) << (at & 63); }
  void remove(int at) { words[Words > 1 ? at >> 6 : 0] &= ~(u64(1) << (at & 63)); }
  bool has(int at) const { return words[Words > 1 ? at >> 6 : 0] >> (at & 63) & 1; }

  bool any() const {
    u64 all = 0;
    for (u64 word : words) all |= word;
    return all;
  }

  int count() const {
    int total = 0;
    for (u64 word : words) total += count_bits(word);
    return total;
  }

  Bits operator&(Bits other) const {
    for (int at = 0; at < Words; ++at) other.words[at] &= words[at];
    return other;
  }

  Bits operator|(Bits other) const {
    for (int at = 0; at < Words; ++at) other.words[at] |= words[at];
    return other;
  }

  Bits without(Bits other) const {
    for (int at = 0; at < Words; ++at) other.words[at] = words[at] & ~other.words[at];
    return other;
  }

  // Adds one to each number in the set, and then inserts 0 if `lowest` is true.
  void shift_up(bool lowest) {
    for (int at = Words - 1; at > 0; --at) words[at] = words[at] << 1 | words[at - 1] >> 63;
    words[0] = words[0] << 1 | lowest;
  }

  // Visits the numbers in rising order, until `is_enough` returns true for one.
  template <class Visit>
  bool until(Visit is_enough) const {
    for (int at = 0; at < Words; ++at)
      for (u64 word = words[at]; word; word &= word - 1)
        if (is_enough(64 * at + __builtin_ctzll(word))) return true;
    return false;
  }

  template <class Visit>
  void each(Visit visit) const {
    until([&](int at) {
      visit(at);
      return false;
    });
  }
};

// Calls `work` with the fewest words that hold `bits`: a power of two, up to `Most`.
template <int Most, int Words = 1, class Work>
auto with_words_for(int bits, Work work) {
  if constexpr (Words < Most) {
    if (bits > 64 * Words) return with_words_for<Most, 2 * Words>(bits, work);
  }
  if (bits > 64 * Words) throw TooLarge("bits");
  return work(std::integral_constant<int, Words>());
}

}  // namespace gpuseed
