// The hits that both sequences pick, in two models of an alignment. sampler.hpp uses either as:
//
//   load(prefix, random)   take an alignment;
//   find(slot, member)     mark the starts at which the member hits;
//   counts(slot, start)    whether it hits there, and both sequences pick that hit;
//   link_cost, under       what such a hit takes from the coverage, and what it adds.
//
// Hits are few, so ranks are hashed only when a hit asks for them.
#pragma once
#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "../automata/matcher.hpp"
#include "sampled_columns.hpp"

namespace gpuseed {

enum Sequences { kColumnsOnly, kHashed, kCompressed, kSorted };

// Whether word `at` is the least of some `window` consecutive words among `count`. Ties all are.
template <class Rank>
bool is_minimizer(int at, int count, int window, Rank rank) {
  const u64 own = rank(at);
  int first = at, last = at;
  while (last - first + 1 < window && first > 0 && rank(first - 1) >= own) --first;
  while (last - first + 1 < window && last + 1 < count && rank(last + 1) >= own) ++last;
  return last - first + 1 == window;
}

// A word has one random rank in both sequences where it hits, and a rank in each elsewhere.
class ColumnHits {
 public:
  ColumnHits(const Rule& rule, int window) : rule_(rule), window_(window) {}

  void load(Prefix prefix, RandomStream random) { prefix_ = prefix, random_ = random; }

  int positions() const { return prefix_.length; }
  int letter(int position) const { return prefix_.letters[position]; }
  int columns() const { return prefix_.length; }

  // `not_rejected[letter]` has a bit for each of the member's first 64 positions.
  void find(std::size_t slot, std::string_view member, const u64* not_rejected) {
    if (slot == hits_.size()) hits_.emplace_back();
    const int span = int(member.size()), head = std::min(span, 64);
    const int starts = std::max(0, prefix_.length - span + 1);
    hits_[slot].resize(starts);
    if (starts == 0) return;
    u8* const hits = hits_[slot].data();
    const int* const letters = prefix_.letters;
    u64 alive = 0;
    for (int at = 0; at < head - 1; ++at) alive = (alive << 1 | 1) & not_rejected[letters[at]];
    for (int start = 0; start < starts; ++start) {
      alive = (alive << 1 | 1) & not_rejected[letters[start + head - 1]];
      hits[start] = alive >> (head - 1) & 1;
    }
    if (span > head || rule_.tolerance || rule_.is_scored)
      for (int start = 0; start < starts; ++start)
        hits[start] = hits[start] && fits(member, letters + start);
  }

  bool is_settled(int end) const { return prefix_.is_whole || end + window_ <= prefix_.length; }

  bool counts(std::size_t slot, int start) const {
    const std::vector<u8>& hits = hits_[slot];
    if (!hits[start]) return false;
    const RandomStream ranks = random_.branch(slot);
    const auto in_first = [&](int at) { return ranks[2 * at]; };
    const auto in_second = [&](int at) { return ranks[2 * at + !hits[at]]; };
    return is_minimizer(start, int(hits.size()), window_, in_first) &&
           is_minimizer(start, int(hits.size()), window_, in_second);
  }

  int link_cost(int, int) { return 0; }

  // Calls cover(column) for each match under that position of the hit.
  template <class Cover>
  void under(int start, int, int offset, Cover cover) const {
    if (rule_.matches[letter(start + offset)]) cover(start + offset);
  }

 private:
  bool fits(std::string_view member, const int* letters) const {
    int tolerated = 0, score = 0;
    for (char symbol : member) {
      const int cell = symbol * rule_.letters + *letters++;
      if (rule_.fit[cell] == kRejects) return false;
      tolerated += rule_.fit[cell] == kTolerates;
      score += rule_.gain[cell];
    }
    return tolerated <= rule_.tolerance && score >= rule_.threshold;
  }

  const Rule& rule_;
  const int window_;
  Prefix prefix_{};
  RandomStream random_{};
  std::vector<std::vector<u8>> hits_;  // [slot][start]
};

// minimap2's order of the words of that span: Thomas Wang's integer hash, on their 2 x span bits.
inline u64 minimap2_hash(u64 word, int span) {
  const u64 bits = ~0ull >> (64 - 2 * span);
  word = (word * 0x1fffff - 1) & bits;
  word = (word ^ word >> 24) * 265 & bits;
  word = (word ^ word >> 14) * 21 & bits;
  return (word ^ word >> 28) * 0x80000001 & bits;
}

// Real bases: a read, and a reference that runs on past both of its ends. Positions are the read's.
//
// A word is taken on the strand where it sorts first, and then masked by the seed. So it can match
// across a gap by chance, and a mismatch under a joker can turn it round.
class SequenceHits {
 public:
  enum Column { kMatch, kTransition, kTransversion, kGap };  // As the DNA alphabet numbers them.

  SequenceHits(const Rule& rule, int window, Sequences kind, const std::vector<int>& sources)
      : rule_(rule), window_(window), kind_(kind), sources_(sources), flank_(2 * (window + 32)) {}

  void load(Prefix prefix, RandomStream random) {
    prefix_ = prefix;
    salt_ = random[0];
    reference_.resize(prefix.length + 2 * flank_ + prefix.before + prefix.after + 1);
    read_.resize(prefix.length + 1), partner_.resize(read_.size()), column_.resize(read_.size());
    diagonal_.resize(read_.size());
    reference_size_ = read_size_ = 0;
    if (prefix.bases) add_given();
    else add_drawn(random);
    column_[read_size_] = prefix.length;
  }

  int positions() const { return read_size_; }
  int letter(int position) const { return prefix_.letters[column_[position]]; }
  int columns() const { return prefix_.length; }

  void find(std::size_t slot, std::string_view member, const u64*) {
    if (slot == words_.size()) words_.emplace_back();
    u64 mask = 0;
    for (char symbol : member) mask = mask << 2 | (symbol == '#' ? 3 : symbol == '@' ? 1 : 0);
    Words& words = words_[slot];
    words.span = int(member.size());
    spell(reference_.data(), reference_size_, words.span, mask, words.reference);
    spell(read_.data(), read_size_, words.span, mask, words.read);
  }

  bool is_settled(int end) const {
    return prefix_.is_whole ||
           (end + window_ < read_size_ && partner_[end] + window_ + 32 < reference_size_);
  }

  // Across a gap, a word can match on the diagonal of its first, middle or last base.
  bool counts(std::size_t slot, int start) const {
    const Words& words = words_[slot];
    const u64 word = words.read[start];
    for (int offset : {0, words.span / 2, words.span - 1}) {
      const std::size_t other = partner_[start + offset] - offset;
      if (other < words.reference.size() && words.reference[other] == word)
        return is_picked(words.read, start, words.span) &&
               is_picked(words.reference, int(other), words.span);
    }
    return false;
  }

  // What minimap2 takes from a chain's score for the change of diagonal since the last hit.
  int link_cost(int start, int span) {
    const int diagonal = diagonal_[start + span / 2], shift = std::abs(diagonal - last_diagonal_);
    last_diagonal_ = diagonal;
    return shift ? int(0.008 * span * shift + 0.5 * std::log2(shift + 1)) : 0;
  }

  template <class Cover>
  void under(int start, int span, int offset, Cover cover) const {
    const int position = start + (is_turned(start, span) ? span - 1 - offset : offset);
    for (int column = column_[position]; column < column_[position + 1]; ++column)
      if (in_read_[column] && rule_.matches[prefix_.letters[column]]) cover(column);
  }

 private:
  static constexpr int kNoBase = 5;  // In the bases of a real alignment.
  static constexpr u64 kToggle = 0xe37e28c4271b5a2dull;  // Kraken 2 sorts with these bits flipped.

  struct Words {
    int span;
    std::vector<u64> reference, read;
  };

  // One column: a base of the reference and one of the read, unless it is a gap in that one.
  struct Bases {
    u8 reference, read;
    bool in_reference, in_read;
  };

  void add_to_reference(u8 base) {
    const bool repeats = reference_size_ && reference_[reference_size_ - 1] == base;
    if (kind_ != kCompressed || !repeats) reference_[reference_size_++] = base;
  }

  void add_flank(RandomStream random) {
    const int bases = kind_ == kCompressed ? flank_ : window_;
    for (int at = 0; at < bases; ++at) add_to_reference(random[at / 32] >> at % 32 * 2 & 3);
  }

  // A, C, G and T are 0 to 3, so a transition flips the high bit. A gap is in either sequence.
  void add_drawn(RandomStream random) {
    add_flank(random.branch(1));
    add_columns([letters = prefix_.letters, sources = sources_.data(), stream = random.branch(2),
                 bits = u64{0}](int at) mutable {
      static constexpr u8 kChange[4][2] = {{0, 0}, {2, 2}, {1, 3}, {0, 0}};
      bits = at % 16 == 0 ? stream[at / 16] : bits >> 4;
      const int source = sources[letters[at]];
      const int coin = bits >> 2 & 1;
      const u8 base = bits & 3;
      const u8 changed = base ^ kChange[source][coin];
      return Bases{base, changed, bool((source != kGap) | coin), bool((source != kGap) | !coin)};
    });
    if (prefix_.is_whole) add_flank(random.branch(3));
  }

  void add_given() {
    const auto given = [bases = prefix_.bases](int at) {
      const int first = bases[at] >> 3;
      const int second = bases[at] & 7;
      return Bases{u8(first & 3), u8(second & 3), first != kNoBase, second != kNoBase};
    };
    const auto add_flank = [&](int begin, int end) {
      for (int at = begin; at < end; ++at)
        if (given(at).in_reference) add_to_reference(given(at).reference);
    };
    add_flank(-prefix_.before, 0);
    add_columns(given);
    add_flank(prefix_.length, prefix_.length + prefix_.after);
  }

  template <class Source>
  void add_columns(Source bases_at) {
    if (kind_ == kCompressed) add_columns<true>(bases_at);
    else add_columns<false>(bases_at);
  }

  template <bool compresses, class Source>
  void add_columns(Source bases_at) {
    in_read_.resize(prefix_.length);
    u8 *const reference = reference_.data(), *const read = read_.data();
    u8* const in_read = in_read_.data();
    int *const partner = partner_.data(), *const column = column_.data(),
               *const diagonals = diagonal_.data();
    int reference_size = reference_size_, read_size = 0, diagonal = 0;
    for (int at = 0, length = prefix_.length; at < length; ++at) {
      auto [base, changed, in_reference, starts_run] = bases_at(at);
      in_read[at] = starts_run;
      diagonals[read_size] = diagonal += in_reference - starts_run;
      if (compresses) {
        in_reference &= reference_size == 0 || reference[reference_size - 1] != base;
        starts_run &= read_size == 0 || read[read_size - 1] != changed;
      }
      reference[reference_size] = base;
      reference_size += in_reference;
      read[read_size] = changed, partner[read_size] = reference_size - 1, column[read_size] = at;
      read_size += starts_run;
    }
    reference_size_ = reference_size, read_size_ = read_size;
  }

  static void spell(const u8* bases, int size, int span, u64 mask, std::vector<u64>& words) {
    words.resize(std::max(0, size - span + 1));
    u64* const out = words.data();
    const u64 all = ~0ull >> (64 - 2 * span), top = 1ull << (2 * span - 2);
    u64 forward = 0, backward = 0;
    for (int at = 0; at < size; ++at) {
      forward = forward << 2 | bases[at];
      backward = backward >> 2 | (3 - bases[at]) * top;
      if (at >= span - 1) out[at - span + 1] = std::min(forward & all, backward) & mask;
    }
  }

  bool is_turned(int start, int span) const {
    for (int first = start, last = start + span - 1; first <= last; ++first, --last)
      if (read_[first] != 3 - read_[last]) return read_[first] > 3 - read_[last];
    return false;
  }

  // A sequence with fewer words than the window still gives its least.
  bool is_picked(const std::vector<u64>& words, int at, int span) const {
    const int count = int(words.size());
    return is_minimizer(at, count, std::min(window_, count), [&](int other) {
      if (kind_ == kSorted) return words[other] ^ kToggle;
      return prefix_.bases ? minimap2_hash(words[other], span) : scrambled(words[other] ^ salt_);
    });
  }

  const Rule& rule_;
  const int window_;
  const Sequences kind_;
  const std::vector<int>& sources_;
  const int flank_;
  Prefix prefix_{};
  u64 salt_ = 0;
  // When compressed, a position is a run of one base.
  std::vector<u8> reference_, read_, in_read_;
  // Of each position: the reference's, its first column, and the deletions less the insertions.
  std::vector<int> partner_, column_, diagonal_;
  int last_diagonal_ = 0;
  int reference_size_ = 0, read_size_ = 0;
  std::vector<Words> words_;
};

}  // namespace gpuseed
