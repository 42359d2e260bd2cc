// Step 4, anchors: which picked words are equal in the read and the reference?
//
// BaseAnchors answers for a Pair, and ColumnAnchors for Columns. Both have these methods, in which
// positions are the read's and `member` is a pattern's place in its family:
//
//   load(pair, random)           take the next pair;
//   spell(member, pattern)       find that pattern's words;
//   is_anchor(member, start)     whether both sequences have the word there, and both pick it;
//   settled()                    the words that end before this position have their final answer;
//   cover(start, pattern, ...)   visit the matching columns under an anchor's must-match letters.
#pragma once
#include "picks.hpp"
#include "words.hpp"

namespace gpuseed {

class BaseAnchors {
 public:
  static constexpr int kNowhere = -1;

  struct Words {
    int span;
    std::vector<u64> reference, read;
  };

  // With no `order`, each pair gets a random one.
  BaseAnchors(const Rule& rule, Minimizers scheme, const Order* order, bool compresses)
      : rule_(rule), scheme_(scheme), order_(order), compresses_(compresses) {}

  void load(const Pair& pair, RandomStream random) {
    pair_ = compresses_ ? &compressor_.compress(pair) : &pair;
    salt_ = random[0];
  }

  const Pair& pair() const { return *pair_; }
  const Words& words(std::size_t member) const { return words_[member]; }
  int columns() const { return pair_->columns.count; }
  int positions() const { return int(pair_->read.size()); }
  int letter(int position) const { return pair_->columns.letters[pair_->column[position]]; }
  int diagonal(int position) const { return pair_->diagonal[position]; }

  void spell(std::size_t member, const Pattern& pattern) {
    if (member == words_.size()) words_.emplace_back();
    words_[member].span = pattern.span();
    gpuseed::spell(pair_->reference, pattern, words_[member].reference);
    gpuseed::spell(pair_->read, pattern, words_[member].read);
  }

  // Where the reference has the read's word. A word can match across a gap by chance, so this looks
  // on the diagonals of its first, middle and last base.
  int hit_in_reference(std::size_t member, int start) const {
    const Words& words = words_[member];
    const u64 word = words.read[start];
    for (int offset : {0, words.span / 2, words.span - 1}) {
      const std::size_t other = pair_->partner[start + offset] - offset;
      if (other < words.reference.size() && words.reference[other] == word) return int(other);
    }
    return kNowhere;
  }

  bool is_picked(const std::vector<u64>& words, int at, int span) const {
    const int count = int(words.size());
    return scheme_.within(count).picks(at, count, [&](int other) {
      return order_ ? order_->rank(words[other], span) : scrambled(words[other] ^ salt_);
    });
  }

  bool is_anchor(std::size_t member, int start) const {
    const Words& words = words_[member];
    const int other = hit_in_reference(member, start);
    return other != kNowhere && is_picked(words.read, start, words.span) &&
           is_picked(words.reference, other, words.span);
  }

  // In a prefix, the last window of either sequence may yet meet a lesser word.
  int settled() const {
    if (pair_->columns.is_whole) return positions();
    const int in_reference = int(pair_->reference.size()) - scheme_.window - kBasesPerWord;
    int end = std::max(0, positions() - scheme_.window);
    while (end > 0 && pair_->partner[end - 1] >= in_reference) --end;
    return end;
  }

  template <class Visit>
  void cover(int start, const Pattern& pattern, Visit visit) const {
    const int span = pattern.span();
    const bool reversed = is_reversed(pair_->read, start, span);
    for (int offset = 0; offset < span; ++offset) {
      if (pattern.text[offset] != rule_.must_match) continue;
      const int position = start + (reversed ? span - 1 - offset : offset);
      for (int column = pair_->column[position]; column < pair_->column[position + 1]; ++column)
        if (pair_->in_read[column] && rule_.matches[pair_->columns.letters[column]]) visit(column);
    }
  }

 private:
  const Rule& rule_;
  const Minimizers scheme_;
  const Order* const order_;
  const bool compresses_;
  Compressor compressor_;
  const Pair* pair_ = nullptr;
  u64 salt_ = 0;
  std::vector<Words> words_;  // [member]
};

// Where the pattern hits, the two sequences share a word and so its random rank. At any other
// start, each sequence has a rank of its own.
class ColumnAnchors {
 public:
  ColumnAnchors(const Rule& rule, Minimizers scheme) : rule_(rule), scheme_(scheme) {}

  void load(Columns columns, RandomStream random) {
    columns_ = columns;
    random_ = random;
  }

  int columns() const { return columns_.count; }
  int letter(int position) const { return columns_.letters[position]; }
  int diagonal(int) const { return 0; }  // A column does not say which sequence has the gap.

  void spell(std::size_t member, const Pattern& pattern) {
    if (member == is_equal_.size()) is_equal_.emplace_back();
    find_equal_words(columns_, pattern, rule_, is_equal_[member]);
  }

  bool is_anchor(std::size_t member, int start) const {
    const std::vector<u8>& is_equal = is_equal_[member];
    if (!is_equal[start]) return false;
    const RandomStream ranks = random_.branch(member);
    const int count = int(is_equal.size());
    return scheme_.picks(start, count, [&](int at) { return ranks[2 * at]; }) &&
           scheme_.picks(start, count, [&](int at) { return ranks[2 * at + !is_equal[at]]; });
  }

  int settled() const { return columns_.count - (columns_.is_whole ? 0 : scheme_.window - 1); }

  template <class Visit>
  void cover(int start, const Pattern& pattern, Visit visit) const {
    for (int offset = 0; offset < pattern.span(); ++offset)
      if (pattern.text[offset] == rule_.must_match && rule_.matches[letter(start + offset)])
        visit(start + offset);
  }

 private:
  const Rule& rule_;
  const Minimizers scheme_;
  Columns columns_{};
  RandomStream random_{};
  std::vector<std::vector<u8>> is_equal_;  // [member][start]
};

}  // namespace gpuseed
