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
    scan(counts);
    if (counts) count();
    const std::vector<int>& next = counts ? counted_ : next_;
    return {next.data(), int(next.size() / letters_), letters_};
  }

 private:
  Automaton compile_plain(std::string_view seed) {
    const int most = int(std::min(2LL * rule_.max_states, 0x7fffffffLL / letters_));
    for (capacity_ = std::min(capacity_, most);; capacity_ = int(std::min<long long>(4LL * capacity_, most))) {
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
  void scan(bool counts) {
    const int words = matcher_.words;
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
      const std::size_t deeper = node_.size();
      int bits = 4;
      while (std::size_t(1) << bits < 2 * (last - first) * letters_) ++bits;
      slots_.assign(std::size_t(1) << bits, 0);
      for (std::size_t state = first; state < last; ++state) {
        if (state % 65536 == 0) poll();
        for (int letter = 0; letter < letters_; ++letter) {
          const std::size_t edge = state * letters_ + letter;
          const std::size_t own = std::size_t(node_[state]) * letters_ + letter;
          const std::size_t younger = std::size_t(failure_[state]) * letters_ + letter;
          int target = next_[younger];
          if (counts) {
            hits_[edge] = matcher_.hits[own] + hits_[younger];
            for (int w = 0; w < words; ++w)
              covers_[edge * words + w] =
                  matcher_.covers[own * words + w] | covers_[younger * words + w];
          } else if (matcher_.hits[own]) {
            target = kHit;
          }
          if (target != kHit && matcher_.next[own] != Matcher::kDead)
            target = find_or_add(matcher_.next[own], target, bits);
          next_[edge] = target;
        }
        rule_.check_size(node_.size() * (1 + words * letters_ / 4));
      }
      first = deeper, last = node_.size();
      next_.resize(last * letters_);
      if (counts) hits_.resize(next_.size());
      covers_.resize(next_.size() * words);
    }
  }

  // `slots_` holds the states of the depth being filled, and no others.
  int find_or_add(int node, int failure, int bits) {
    std::size_t at = (u64(node) << 32 | u32(failure)) * 0x9e3779b97f4a7c15ull >> (64 - bits);
    for (; slots_[at]; at = (at + 1) & (slots_.size() - 1))
      if (failure_[slots_[at]] == failure && node_[slots_[at]] == node) return slots_[at];
    node_.push_back(node);
    failure_.push_back(failure);
    for (std::size_t words = matcher_.words, w = 0; w < words; ++w)
      may_cover_.push_back(matcher_.may_cover[node * words + w] | may_cover_[failure * words + w]);
    return slots_[at] = int(node_.size()) - 1;
  }

  // A key is (scanner state, hits), then with coverage the number of columns covered and the
  // set of recent matches that are not covered yet but still might be.
  void count() {
    const int words = matcher_.words, width = words ? 2 + words : 1;
    u64 from[2 + kMaxSpan / 64] = {}, to[2 + kMaxSpan / 64] = {};
    counters_.reset(width);
    counters_.intern(from);
    from[0] = kStart;
    counters_.intern(from);
    counted_.assign(letters_, kHit);
    for (int state = kStart; state < counters_.size(); ++state) {
      if (state % 65536 == 0) poll();
      std::copy_n(counters_.key(state), width, from);
      for (int letter = 0; letter < letters_; ++letter) {
        const std::size_t edge = std::size_t(u32(from[0])) * letters_ + letter;
        const std::size_t target = next_[edge];
        const int hits = std::min(int(from[0] >> 32) + hits_[edge], rule_.hits);
        int covered = int(from[1]);
        u64 carry = rule_.matches[letter];
        for (int w = 0; w < words; ++w) {
          const u64 pending = from[2 + w] << 1 | carry, hit = covers_[edge * words + w];
          carry = from[2 + w] >> 63;
          if (hit) covered += __builtin_popcountll(pending & hit);
          to[2 + w] = pending & ~hit & may_cover_[target * words + w];
        }
        const bool enough = covered >= rule_.coverage;
        if (enough) std::fill_n(to + 2, words, 0);
        to[0] = u64(hits) << 32 | target;
        to[1] = std::min(covered, rule_.coverage);
        counted_.push_back(enough && hits == rule_.hits ? kHit : counters_.intern(to));
      }
      rule_.check_size(std::size_t(counters_.size()) * (1 + words / 2));
    }
  }

  const Rule& rule_;
  const int letters_;
  Members members_;
  Scratch<int> plain_;
  int capacity_ = 8192;
  Matcher matcher_;
  std::vector<int> node_, failure_, next_, hits_, slots_;  // The scanner.
  std::vector<u64> covers_, may_cover_;
  Interner counters_;
  std::vector<int> counted_;
};

}  // namespace gpuseed
