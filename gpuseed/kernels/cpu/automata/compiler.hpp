// Compiles the text of a seed or family, under a hit rule, into an automaton.
//
// A plain seed goes to `build_seed_automaton`. Everything else takes up to three steps:
//   1. the Matcher follows one start position;
//   2. the scanner follows all of them, by the same failure links: a state is
//      (node of the oldest live start, state of the younger ones);
//   3. if one hit is not enough, the scanner is multiplied by the rule's tracker, and by the
//      count of covered columns.
#pragma once
#include <climits>
#include <map>
#include <numeric>
#include <vector>

#include "../../shared/seed_automaton.hpp"
#include "matcher.hpp"

namespace gpuseed {

// Splits a family at its commas, and leaves out the members whose span is above `longest`.
inline void split_members(std::string_view family, int longest, Members& members) {
  members.clear();
  while (!family.empty()) {
    const std::size_t span = std::min(family.find(','), family.size());
    require(span > 0 && span <= kMaxSpan, "a member's span is out of range");
    if (int(span) <= longest) members.push_back(family.substr(0, span));
    family.remove_prefix(std::min(span + 1, family.size()));
  }
}

// Builds a plain seed's automaton in `next`, which is followed by `failure` and `child`. Inlined
// with a constant number of letters, the loops over them unroll.
template <class Letters>
int build_plain(std::string_view seed, const Rule& rule, Letters letters, int capacity, int* next,
                int* reach = nullptr, int depths = 0) {
  int* const failure = next + std::size_t(capacity) * letters;
  return build_seed_automaton(Solo{}, bytes_of(seed), int(seed.size()), rule.fit.data(), letters,
                              capacity, next, failure, failure + capacity, reach, depths);
}

class Compiler {
 public:
  explicit Compiler(const Rule& rule) : rule_(rule), letters_(rule.letters) {}

  // The result is valid until the next call. With `as_trie`, it is Aho and Corasick's automaton.
  Automaton compile(std::string_view family, bool as_trie = false) {
    split_members(family, rule_.longest, members_);
    int shortest = rule_.longest, loose = 0;
    for (auto member : members_) {
      const int span = int(member.size());
      shortest = std::min(shortest, span);
      const int strict = int(std::count(member.begin(), member.end(), rule_.must_match));
      loose = std::max(loose, span - strict);
    }
    // With all starts, the states double with each letter that is not a must-match. With only the
    // starts that can finish, they double with each start. The likely smaller one is tried first.
    const int starts = rule_.longest - shortest + 1;
    const bool has_few_starts = starts + kStartsOfHashing < loose;
    try {
      return build(has_few_starts ? starts : kAllStarts, as_trie);
    } catch (const TooLarge&) {
      if (starts >= shortest && !has_few_starts) throw;
      return build(has_few_starts ? kAllStarts : starts, as_trie);
    }
  }

 private:
  static constexpr int kAllStarts = 0;
  static constexpr int kStartsOfHashing = 4;  // As in gpuseed/automata/reference.py.
  static constexpr int kFirstCapacity = 8192, kCapacityGrowth = 4, kFewestSlotBits = 4;
  static constexpr int kScannedPerPoll = 65536, kTrackedPerPoll = 256;

  Automaton build(int starts, bool as_trie) {
    if (members_.size() == 1 && rule_.plain && !as_trie && starts == kAllStarts)
      return compile_plain(members_[0]);
    matcher_.build(members_, rule_, as_trie);
    if (rule_.one_hit_is_enough && rule_.coverage == 0) {
      scan<false>(starts);
      return {next_.data(), int(node_.size()), letters_};
    }
    find_tracker();
    scan<true>(starts);
    const int states = track();
    return {tracked_.data(), states, letters_};
  }

  Automaton compile_plain(std::string_view seed) {
    const int most = int(std::min<long long>(2LL * rule_.max_states, INT_MAX / letters_));
    for (capacity_ = std::min(capacity_, most);;) {
      int* next = plain_.reserve(std::size_t(capacity_) * (letters_ + 2));
      const auto build = [&](auto letters) {
        return build_plain(seed, rule_, letters, capacity_, next);
      };
      const int states = letters_ == 2   ? build(std::integral_constant<int, 2>{})
                         : letters_ == 3 ? build(std::integral_constant<int, 3>{})
                                         : build(letters_);
      if (states >= 0) {
        rule_.check_size(states);
        return {next, states, letters_};
      }
      if (capacity_ == most) throw TooLarge("states");
      poll();
      capacity_ = int(std::min<long long>(1LL * kCapacityGrowth * capacity_, most));
    }
  }

  std::size_t events() const { return kFirstHitEvent + spans_.size(); }

  void find_tracker() {
    spans_.clear();
    for (auto member : members_) spans_.push_back(int(member.size()));
    std::sort(spans_.begin(), spans_.end(), std::greater<>());
    spans_.erase(std::unique(spans_.begin(), spans_.end()), spans_.end());
    auto known = trackers_.find(spans_);
    if (known == trackers_.end())
      known = trackers_.emplace(spans_, rule_.tracker_table(spans_)).first;
    tracker_ = &known->second;
    effects_.resize(tracker_->size() / events());
    std::iota(effects_.begin(), effects_.end(), 0);
    effect_keys_.reset(1);
  }

  // An effect maps each tracker state to the state after all the hits of one edge. It is a row of
  // `effects_`, named by its offset, and row 0 changes nothing. This returns the effect of
  // `members` hits at the oldest start, followed by the effect `younger` of the younger starts.
  int add_effect(int event, int members, int younger) {
    const std::size_t events = this->events(), states = tracker_->size() / events;
    const u64 key = u64(younger) << 32 | u64(members) << 16 | u64(event);
    const std::size_t offset = (1 + std::size_t(effect_keys_.intern(&key))) * states;
    if (offset == effects_.size()) {
      rule_.check_size((offset + states) / kCellsPerState);
      effects_.resize(offset + states);
      for (std::size_t state = 0; state < states; ++state) {
        std::size_t moved = state;
        for (int member = 0; member < members; ++member)
          moved = (*tracker_)[moved * events + event];
        effects_[offset + state] = effects_[younger + moved];
      }
    }
    return int(offset);
  }

  // Builds the scanner, one depth at a time. Its first states have no live start, and differ only
  // in their phase in the pattern of open starts. That pattern repeats, or ends after `starts`
  // columns, since later starts cannot finish. With `tracks`, an edge that completes hits records
  // their effect. Otherwise it leads to kHit.
  template <bool tracks>
  void scan(int starts) {
    const int words = tracks ? matcher_.words : 0, letters = letters_;
    const int period = int(rule_.open_starts.size());
    const int phases = starts == kAllStarts ? period : starts + 1;
    rule_.check_size(std::size_t(phases) + 1);
    node_.assign(kStart + phases, Matcher::kDead);
    failure_.assign(node_.size(), kHit);
    next_.assign(node_.size() * letters_, kHit);
    for (int phase = 0; phase < phases; ++phase) {
      const int state = kStart + phase;
      const bool is_closed = starts != kAllStarts && phase == starts;
      std::fill_n(&next_[state * letters_], letters_,
                  is_closed ? state : kStart + (phase + 1) % phases);
      if (!is_closed && rule_.open_starts[phase % period]) node_[state] = 0;
      failure_[state] = state;  // As in build_seed_automaton: read first, then overwritten.
    }
    edge_effect_.assign(tracks ? next_.size() : 0, 0);
    covers_.assign(next_.size() * words, 0);
    may_cover_.assign(node_.size() * words, 0);

    int depth = 0;
    for (std::size_t first = kStart, last = node_.size(); first < last; ++depth) {
      // The event of the hits that end at this depth, if any do.
      const int event =
          kFirstHitEvent + int(std::find(spans_.begin(), spans_.end(), depth + 1) - spans_.begin());
      // The hash table `slots_` holds the states of the depth being filled, and no others.
      const std::size_t deeper = node_.size(), most = (last - first) * letters;
      int bits = kFewestSlotBits, size = int(deeper);
      while (std::size_t(1) << bits < 2 * most) ++bits;
      slots_.assign(std::size_t(1) << bits, 0);
      node_.resize(deeper + most);
      failure_.resize(deeper + most);
      int *const node = node_.data(), *const failure = failure_.data(), *const next = next_.data();
      int* const slots = slots_.data();
      const int *const ahead = matcher_.next.data(), *const completes = matcher_.hits.data();
      const auto find_or_add = [&](int own, int younger) {
        std::size_t at = (u64(own) << 32 | u32(younger)) * kHashMultiplier >> (64 - bits);
        for (; slots[at]; at = (at + 1) & ((std::size_t(1) << bits) - 1))
          if (failure[slots[at]] == younger && node[slots[at]] == own) return slots[at];
        node[size] = own;
        failure[size] = younger;
        slots[at] = size;
        return size++;
      };
      for (std::size_t state = first; state < last; ++state) {
        if (state % kScannedPerPoll == 0) poll();
        if (node[state] == Matcher::kDead) continue;
        for (int letter = 0; letter < letters; ++letter) {
          const std::size_t edge = state * letters + letter;
          const std::size_t own = std::size_t(node[state]) * letters + letter;
          const std::size_t younger = std::size_t(failure[state]) * letters + letter;
          int target = next[younger];
          if (tracks) {
            edge_effect_[edge] = completes[own]
                                     ? add_effect(event, completes[own], edge_effect_[younger])
                                     : edge_effect_[younger];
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
      first = deeper;
      last = size;
      rule_.check_size(last * (1 + words * letters / kCellsPerState));
      node_.resize(last);
      failure_.resize(last);
      next_.resize(last * letters);
      if (tracks) edge_effect_.resize(next_.size());
      covers_.resize(next_.size() * words);
      for (std::size_t state = first; words && state < last; ++state)
        for (std::size_t w = 0; w < std::size_t(words); ++w)
          may_cover_.push_back(matcher_.may_cover[node_[state] * words + w] |
                               may_cover_[failure_[state] * words + w]);
    }
  }

  int tracker_bits() const { return 64 - __builtin_clzll(tracker_->size() / events() - 1); }
  int scanner_bits() const { return 64 - __builtin_clzll(node_.size()); }

  // Builds scanner x tracker, and returns its number of states.
  int track() {
    const int words = matcher_.words, bits = tracker_bits() + scanner_bits();
    if (rule_.coverage == 0 && bits <= DenseInterner::kMaxBits) {
      dense_.reset(bits);
      return track<1>(dense_);
    }
    if (words == 1) {
      narrow_.reset(2);
      return track<2>(narrow_);
    }
    wide_.reset(1 + words);
    return track<0>(wide_);
  }

  // A lower bound on the number of matches that any one hit covers.
  int sure_cover() const {
    for (int letter = 0; letter < letters_; ++letter)
      if (rule_.fit[rule_.must_match * letters_ + letter] == kAccepts && !rule_.matches[letter])
        return 0;
    int fewest = members_.empty() ? 0 : kMaxSpan;
    for (auto member : members_)
      fewest = std::min(fewest, int(std::count(member.begin(), member.end(), rule_.must_match)));
    return fewest - rule_.tolerance;
  }

  // Whether each live start has at most `spare` must-match letters on columns that are not pending.
  bool each_live_start_adds(int state, const u64* pending, int words, int spare) const {
    for (; failure_[state] != state; state = failure_[state]) {
      int lost = 0;
      for (int w = 0; w < words; ++w)
        lost += __builtin_popcountll(matcher_.may_cover[node_[state] * words + w] & ~pending[w]);
      if (lost > spare) return false;
    }
    return true;
  }

  // A state of the product is a key. Its first word packs, from the top, the number of columns
  // covered, the tracker's state and the scanner's. With coverage, the other words are the pending
  // columns: recent matches that are not covered yet but might be. `Width` is the number of words
  // in a key, or 0 if that is known only at run time.
  template <int Width, class Keys>
  int track(Keys& keys) {
    const int words = Width ? Width - 1 : matcher_.words, letters = letters_;
    const int coverage = Width == 1 ? 0 : rule_.coverage;
    const bool coverage_decides = Width != 1 && rule_.one_hit_is_enough;
    const int *const tracker = tracker_->data(), *const effects = effects_.data();
    const std::size_t events = this->events();
    const int tracker_bits = this->tracker_bits(), scanner_bits = this->scanner_bits();
    // The coverage must fit the bits that are left. It does, unless it and the tracker's states
    // both run to hundreds of thousands.
    if (u64(coverage) >> (64 - scanner_bits - tracker_bits - 1) > 1) throw TooLarge("states");
    const int sure_cover = coverage ? this->sure_cover() : 0;
    u64 from[1 + kMaxSpan / 64] = {}, to[1 + kMaxSpan / 64] = {};
    keys.intern(from);
    from[0] = u64(coverage_decides ? kHit : kStart) << scanner_bits | kStart;
    keys.intern(from);
    for (int state = kHit; state < keys.size(); ++state) {
      if (state % kTrackedPerPoll == 0) {
        poll();
        rule_.check_size(std::size_t(keys.size()) * (1 + words / 2));
        const std::size_t edges = std::size_t(state + kTrackedPerPoll) * letters;
        if (tracked_.size() < edges) tracked_.resize(edges);
      }
      for (int w = 0; w <= words; ++w) from[w] = keys.key(state)[w];
      const std::size_t scanned = from[0] & ((1ull << scanner_bits) - 1);
      const std::size_t before = from[0] >> scanner_bits & ((1ull << tracker_bits) - 1);
      const int covered_before = int(from[0] >> scanner_bits >> tracker_bits);
      for (int letter = 0; letter < letters; ++letter) {
        const std::size_t edge = scanned * letters + letter, target = next_[edge];
        const int* const after_hits = effects + tracker[before * events + rule_.gaps[letter]];
        // Covered columns imply a hit, so coverage alone needs no tracker.
        const int tracked = coverage_decides ? kHit : after_hits[edge_effect_[edge]];
        int covered = covered_before;
        u64 carry = rule_.matches[letter];
        const u64 kept = carry && rule_.has_one_match ? 0 : ~0ull;
        for (int w = 0; w < words; ++w) {
          const u64 pending = (from[1 + w] & kept) << 1 | carry, hit = covers_[edge * words + w];
          carry = (from[1 + w] & kept) >> 63;
          if (hit) covered += __builtin_popcountll(pending & hit);
          to[1 + w] = pending & ~hit & may_cover_[target * words + w];
        }
        // Merge the states in which the next hit is sure to complete the coverage.
        if (covered < coverage && covered + sure_cover >= coverage &&
            each_live_start_adds(int(target), to + 1, words, sure_cover + covered - coverage)) {
          covered = coverage - 1;
          std::copy_n(&may_cover_[target * words], words, to + 1);
        }
        const bool enough = covered >= coverage;
        if (enough) std::fill_n(to + 1, words, 0);
        to[0] =
            (u64(std::min(covered, coverage)) << tracker_bits | tracked) << scanner_bits | target;
        const bool found = state == kHit || (enough && tracked == kHit);
        tracked_[std::size_t(state) * letters + letter] = found ? kHit : keys.intern(to);
      }
    }
    rule_.check_size(keys.size());
    return keys.size();
  }

  const Rule& rule_;
  const int letters_;
  Members members_;
  Scratch<int> plain_;
  int capacity_ = kFirstCapacity;
  Matcher matcher_;
  std::vector<int> node_, failure_, next_, edge_effect_, slots_;  // The scanner.
  std::vector<u64> covers_, may_cover_;
  std::vector<int> spans_;  // Distinct, and longest first.
  std::map<std::vector<int>, TrackerTable> trackers_;
  const TrackerTable* tracker_ = nullptr;
  std::vector<int> effects_;
  Interner<1> effect_keys_;
  DenseInterner dense_;
  Interner<2> narrow_;
  Interner<> wide_;
  std::vector<int> tracked_;
};

}  // namespace gpuseed
