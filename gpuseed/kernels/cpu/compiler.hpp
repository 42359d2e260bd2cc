// From a spelled seed or family and a hit rule to an automaton.
//
// A plain seed goes to `build_seed_automaton`. Everything else takes up to three steps:
//   1. the Matcher follows one start position;
//   2. the scanner follows all of them, by the same failure links: a state is
//      (node of the oldest live start, state of the younger ones);
//   3. if one hit is not enough, the counter adds the hits and covered columns seen so far.
#pragma once
#include <vector>

#include "../shared/seed_automaton.hpp"
#include "matcher.hpp"

namespace gpuseed {

inline void split_members(std::string_view family, int longest, Members& members) {
  members.clear();
  while (!family.empty()) {
    const std::size_t span = std::min(family.find(','), family.size());
    require(span > 0 && span <= kMaxSpan, "a member's span is out of range");
    if (int(span) <= longest) members.push_back(family.substr(0, span));
    family.remove_prefix(std::min(span + 1, family.size()));
  }
}

class Compiler {
 public:
  explicit Compiler(const Rule& rule) : rule_(rule), letters_(rule.letters) {}

  // The result is valid until the next call. With `as_trie`, it is Aho and Corasick's automaton.
  Automaton compile(std::string_view family, bool as_trie = false) {
    split_members(family, rule_.longest, members_);
    if (members_.size() == 1 && rule_.plain && !as_trie) return compile_plain(members_[0]);
    matcher_.build(members_, rule_, as_trie);
    const bool counts = rule_.hits > 1 || rule_.coverage > 0;
    counts ? scan<true>() : scan<false>();
    if (!counts) return {next_.data(), int(node_.size()), letters_};
    const int states = matcher_.words > 1 ? count(wide_, 1 + matcher_.words)
                       : matcher_.words   ? count(narrow_, 2)
                                          : count(bare_, 1);
    return {counted_.data(), states, letters_};
  }

 private:
  Automaton compile_plain(std::string_view seed) {
    const int most = int(std::min(2LL * rule_.max_states, 0x7fffffffLL / letters_));
    for (capacity_ = std::min(capacity_, most);;
         capacity_ = int(std::min<long long>(4LL * capacity_, most))) {
      int* next = plain_.reserve(std::size_t(capacity_) * (letters_ + 2));
      int* failure = next + std::size_t(capacity_) * letters_;
      const auto build = [&](auto letters) {
        return build_seed_automaton(Solo{}, reinterpret_cast<const u8*>(seed.data()),
                                    int(seed.size()), rule_.fit.data(), letters, capacity_, next,
                                    failure, failure + capacity_);
      };
      const int states = letters_ == 2   ? build(std::integral_constant<int, 2>{})
                         : letters_ == 3 ? build(std::integral_constant<int, 3>{})
                                         : build(letters_);
      if (states < 0 && capacity_ == most) throw TooLarge("states");
      if (states >= 0) {
        rule_.check_size(states);
        return {next, states, letters_};
      }
      poll();
    }
  }

  // States kStart to kStart + step - 1 have no live start, and differ in the column's phase.
  template <bool counts>
  void scan() {
    const int words = counts ? matcher_.words : 0, letters = letters_;
    rule_.check_size(std::size_t(rule_.step) + 1);
    node_.assign(kStart + rule_.step, Matcher::kDead);
    failure_.assign(node_.size(), kHit);
    node_[kStart] = 0;
    next_.assign(node_.size() * letters_, kHit);
    for (int phase = 0; phase < rule_.step; ++phase)
      std::fill_n(&next_[(kStart + phase) * letters_], letters_, kStart + (phase + 1) % rule_.step);
    failure_[kStart] = kStart;  // As in build_seed_automaton: read first, then overwritten.
    hits_.assign(counts ? next_.size() : 0, 0);
    covers_.assign(next_.size() * words, 0);
    may_cover_.assign(node_.size() * words, 0);

    for (std::size_t first = kStart, last = kStart + 1; first < last;) {
      // `slots_` holds the states of the depth being filled, and no others.
      const std::size_t deeper = node_.size(), most = (last - first) * letters;
      int bits = 4, size = int(deeper);
      while (std::size_t(1) << bits < 2 * most) ++bits;
      slots_.assign(std::size_t(1) << bits, 0);
      node_.resize(deeper + most), failure_.resize(deeper + most);
      int *const node = node_.data(), *const failure = failure_.data(), *const next = next_.data();
      int* const slots = slots_.data();
      const int *const ahead = matcher_.next.data(), *const completes = matcher_.hits.data();
      const auto find_or_add = [&](int own, int younger) {
        std::size_t at = (u64(own) << 32 | u32(younger)) * 0x9e3779b97f4a7c15ull >> (64 - bits);
        for (; slots[at]; at = (at + 1) & ((std::size_t(1) << bits) - 1))
          if (failure[slots[at]] == younger && node[slots[at]] == own) return slots[at];
        node[size] = own, failure[size] = younger;
        return slots[at] = size++;
      };
      for (std::size_t state = first; state < last; ++state) {
        if (state % 65536 == 0) poll();
        for (int letter = 0; letter < letters; ++letter) {
          const std::size_t edge = state * letters + letter;
          const std::size_t own = std::size_t(node[state]) * letters + letter;
          const std::size_t younger = std::size_t(failure[state]) * letters + letter;
          int target = next[younger];
          if (counts) {
            hits_[edge] = completes[own] + hits_[younger];
            for (int w = 0; w < words; ++w)
              covers_[edge * words + w] =
                  matcher_.covers[own * words + w] | covers_[younger * words + w];
          } else if (completes[own]) {
            target = kHit;
          }
          next[edge] = target != kHit && ahead[own] != Matcher::kDead
                           ? find_or_add(ahead[own], target)
                           : target;
        }
      }
      first = deeper, last = size;
      rule_.check_size(last * (1 + words * letters / 4));
      node_.resize(last), failure_.resize(last), next_.resize(last * letters);
      if (counts) hits_.resize(next_.size());
      covers_.resize(next_.size() * words);
      for (std::size_t state = first; words && state < last; ++state)
        for (std::size_t w = 0; w < std::size_t(words); ++w)
          may_cover_.push_back(matcher_.may_cover[node_[state] * words + w] |
                               may_cover_[failure_[state] * words + w]);
    }
  }

  // A key packs the scanner's state, the hits and the number of columns covered into one word.
  // With coverage, the rest is the set of recent matches that are not covered yet but might be.
  template <int Width>
  int count(Interner<Width>& counters, const int width) {
    const int words = (Width ? Width : width) - 1, letters = letters_;
    const int enough_hits = rule_.hits, coverage = rule_.coverage;
    const int hit_bits = 32 - __builtin_clz(enough_hits),
              state_bits = 64 - __builtin_clzll(node_.size());
    // The limit on states leaves room, unless both counts are in the hundreds of thousands.
    if (u64(coverage) >> (64 - state_bits - hit_bits - 1) > 1) throw TooLarge("states");
    u64 from[1 + kMaxSpan / 64] = {}, to[1 + kMaxSpan / 64] = {};
    counters.reset(1 + words);
    counters.intern(from);
    from[0] = kStart;
    counters.intern(from);
    for (int state = kHit; state < counters.size(); ++state) {
      if (state % 256 == 0) {
        poll();
        rule_.check_size(std::size_t(counters.size()) * (1 + words / 2));
        const std::size_t edges = std::size_t(state + 256) * letters;
        if (counted_.size() < edges) counted_.resize(edges);
      }
      for (int w = 0; w <= words; ++w) from[w] = counters.key(state)[w];
      const std::size_t scanned = from[0] & ((1ull << state_bits) - 1);
      const int hits_before = int(from[0] >> state_bits & ((1ull << hit_bits) - 1));
      for (int letter = 0; letter < letters; ++letter) {
        const std::size_t edge = scanned * letters + letter, target = next_[edge];
        const int hits = std::min(hits_before + hits_[edge], enough_hits);
        int covered = int(from[0] >> state_bits >> hit_bits);
        u64 carry = rule_.matches[letter];
        for (int w = 0; w < words; ++w) {
          const u64 pending = from[1 + w] << 1 | carry, hit = covers_[edge * words + w];
          carry = from[1 + w] >> 63;
          if (hit) covered += __builtin_popcountll(pending & hit);
          to[1 + w] = pending & ~hit & may_cover_[target * words + w];
        }
        const bool enough = covered >= coverage;
        if (enough) std::fill_n(to + 1, words, 0);
        to[0] = (u64(std::min(covered, coverage)) << hit_bits | hits) << state_bits | target;
        const bool found = state == kHit || (enough && hits == enough_hits);
        counted_[std::size_t(state) * letters + letter] = found ? kHit : counters.intern(to);
      }
    }
    rule_.check_size(counters.size());
    return counters.size();
  }

  const Rule& rule_;
  const int letters_;
  Members members_;
  Scratch<int> plain_;
  int capacity_ = 8192;
  Matcher matcher_;
  std::vector<int> node_, failure_, next_, hits_, slots_;  // The scanner.
  std::vector<u64> covers_, may_cover_;
  Interner<1> bare_;
  Interner<2> narrow_;
  Interner<> wide_;
  std::vector<int> counted_;
};

}  // namespace gpuseed
