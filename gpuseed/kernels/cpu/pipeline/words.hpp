// Step 2, words: what is spelled at each position?
#pragma once
#include <string>

#include "../automata/matcher.hpp"
#include "pairs.hpp"

namespace gpuseed {

// One member of a family, prepared for spelling words.
struct Pattern {
  static constexpr int kHead = 64;  // So many of its first positions are tested in one instruction.
  std::string text;
  u64 mask = 0;                   // The bits of each base that count: both, one or none.
  std::vector<u64> not_rejected;  // [letter class]: a bit for each position of the head.

  Pattern(std::string_view member, const Rule& rule) : text(member), not_rejected(rule.letters) {
    for (char symbol : text)  // The low bit of a base tells purines from pyrimidines.
      mask = mask << kBitsPerBase | (symbol == '#' ? kBaseMask : symbol == '@');
    for (int letter = 0; letter < rule.letters; ++letter)
      for (int at = 0; at < std::min(span(), kHead); ++at)
        if (rule.fit[text[at] * rule.letters + letter] != kRejects)
          not_rejected[letter] |= 1ull << at;
  }

  int span() const { return int(text.size()); }
};

// Homopolymer compression: in the pair that it returns, each run of one base is one position.
class Compressor {
 public:
  const Pair& compress(const Pair& pair) {
    runs_.columns = pair.columns;
    runs_.in_read = pair.in_read;
    compress_reference(pair.reference);
    const int size = int(pair.read.size());
    runs_.resize_read(size);
    const u8* const read = pair.read.data();
    u8* const kept = runs_.read.data();
    int* const first_of_run = runs_.column.data();  // It is turned into columns below.
    int runs = 0, previous = kNoBase;
    for (int at = 0; at < size; ++at) {
      const u8 base = read[at];
      kept[runs] = base;
      first_of_run[runs] = at;
      runs += base != previous;
      previous = base;
    }
    for (int run = 0; run < runs; ++run) {
      const int at = first_of_run[run];
      runs_.partner[run] = runs_before_[pair.partner[at] + 1] - 1;
      runs_.diagonal[run] = pair.diagonal[at];
      runs_.column[run] = pair.column[at];
    }
    runs_.resize_read(runs);
    return runs_;
  }

 private:
  void compress_reference(const std::vector<u8>& reference) {
    const int size = int(reference.size());
    runs_.reference.resize(size);
    runs_before_.resize(size + 1);
    const u8* const bases = reference.data();
    u8* const kept = runs_.reference.data();
    int* const runs_before = runs_before_.data();
    int runs = 0, previous = kNoBase;
    for (int at = 0; at < size; ++at) {
      const u8 base = bases[at];
      kept[runs] = base;
      runs += base != previous;
      previous = base;
      runs_before[at + 1] = runs;
    }
    runs_.reference.resize(runs);
  }

  Pair runs_;
  std::vector<int> runs_before_;  // [reference position]: how many runs begin before it.
};

// The word at each start, at two bits a base. It is read on the strand where it sorts first, and
// is masked after that. So a mismatch under a joker can change the strand, and with it the word.
inline void spell(const std::vector<u8>& sequence, const Pattern& pattern,
                  std::vector<u64>& words) {
  const int size = int(sequence.size()), span = pattern.span();
  words.resize(std::max(0, size - span + 1));
  const u8* const bases = sequence.data();
  u64* const out = words.data();
  const u64 mask = pattern.mask, all = ~0ull >> (64 - kBitsPerBase * span);
  const u64 first_base = 1ull << kBitsPerBase * (span - 1);
  u64 forward = 0, backward = 0;
  for (int at = 0; at < size; ++at) {
    forward = forward << kBitsPerBase | bases[at];
    backward = backward >> kBitsPerBase | (bases[at] ^ kBaseMask) * first_base;
    if (at >= span - 1) out[at - span + 1] = std::min(forward & all, backward) & mask;
  }
}

// Whether the word at that start is read on the reverse strand.
inline bool is_reversed(const std::vector<u8>& sequence, int start, int span) {
  for (int first = start, last = start + span - 1; first <= last; ++first, --last)
    if (const int complement = sequence[last] ^ kBaseMask; sequence[first] != complement)
      return sequence[first] > complement;
  return false;
}

// Whether the columns from `letters` on are a hit, with the rule's tolerance and scores.
inline bool fits(const int* letters, const Pattern& pattern, const Rule& rule) {
  int tolerated = 0, score = 0;
  for (char symbol : pattern.text) {
    const int cell = symbol * rule.letters + *letters++;
    if (rule.fit[cell] == kRejects) return false;
    tolerated += rule.fit[cell] == kTolerates;
    score += rule.gain[cell];
  }
  return tolerated <= rule.tolerance && score >= rule.threshold;
}

// Columns have no bases to spell. All that is known of their words is whether the two sequences
// have the same one at a start, which is where the pattern hits. This is the Shift-And algorithm.
inline void find_equal_words(Columns columns, const Pattern& pattern, const Rule& rule,
                             std::vector<u8>& is_equal) {
  const int head = std::min(pattern.span(), Pattern::kHead);
  const int starts = std::max(0, columns.count - pattern.span() + 1);
  is_equal.resize(starts);
  if (starts == 0) return;
  u8* const hits = is_equal.data();
  const int* const letters = columns.letters;
  const u64* const not_rejected = pattern.not_rejected.data();
  u64 alive = 0;
  for (int at = 0; at < head - 1; ++at) alive = (alive << 1 | 1) & not_rejected[letters[at]];
  for (int start = 0; start < starts; ++start) {
    alive = (alive << 1 | 1) & not_rejected[letters[start + head - 1]];
    hits[start] = alive >> (head - 1) & 1;
  }
  if (pattern.span() > head || rule.tolerance || rule.is_scored)
    for (int start = 0; start < starts; ++start)
      hits[start] = hits[start] && fits(letters + start, pattern, rule);
}

}  // namespace gpuseed
