// Step 1, pairs: which read, and which stretch of reference?
//
// A source of pairs has three methods. A long pair is often found in its first columns, so the
// pipeline asks for longer and longer parts of it.
//
//   length()               the number of columns, or 0 if pairs are only given whole;
//   start(number, random)  go to the pair of that number;
//   first(columns)         return its first columns, as a Pair, or as Columns if it has no bases.
#pragma once
#include "columns.hpp"

namespace gpuseed {

// A, C, G and T are 0 to 3. So a transition flips the high bit, and a complement both bits.
constexpr int kBitsPerBase = 2, kBaseMask = 3, kBasesPerWord = 32, kNoBase = 5;

enum ColumnKind { kMatchColumn, kTransitionColumn, kTransversionColumn, kGapColumn };

// One column of an alignment. At a gap, one of the two sequences has no base.
struct BasePair {
  u8 reference, read;
  bool in_reference, in_read;
};

// A read, aligned to a reference that may run on past both of its ends.
struct Pair {
  Columns columns{};
  std::vector<u8> reference, read;
  std::vector<u8> in_read;    // [column]: whether the read has a base there.
  std::vector<int> partner;   // [read position]: the reference's position in or before its column.
  std::vector<int> diagonal;  // [read position]: the deletions before it, less the insertions.
  std::vector<int> column;    // [read position], and then the number of columns.

  // Appends the aligned part to a reference that so far holds the left flank.
  template <class BasesAt>
  void align(Columns aligned, BasesAt bases_at) {
    columns = aligned;
    const int flank = int(reference.size());
    reference.resize(flank + columns.count);
    in_read.resize(columns.count);
    resize_read(columns.count);
    // Stores of bytes may alias the vectors' own fields, so the loop works on plain pointers.
    u8 *const to_reference = reference.data(), *const to_read = read.data();
    u8* const to_in_read = in_read.data();
    int *const to_partner = partner.data(), *const to_diagonal = diagonal.data();
    int* const to_column = column.data();
    int reference_size = flank, read_size = 0;
    for (int at = 0; at < aligned.count; ++at) {
      // A base that is absent is written too, and then overwritten. That saves two branches.
      const BasePair bases = bases_at(at);
      to_in_read[at] = bases.in_read;
      to_reference[reference_size] = bases.reference;
      reference_size += bases.in_reference;
      to_read[read_size] = bases.read;
      to_partner[read_size] = reference_size - 1;
      to_diagonal[read_size] = reference_size - 1 - flank - read_size;
      to_column[read_size] = at;
      read_size += bases.in_read;
    }
    reference.resize(reference_size);
    resize_read(read_size);
  }

  void resize_read(int size) {
    read.resize(size);
    partner.resize(size);
    diagonal.resize(size);
    column.resize(size + 1);
    column[size] = columns.count;
  }
};

// Draws random bases that fit the columns of another source, with a flank of random reference.
template <class ColumnSource>
class DrawnPairs {
 public:
  // `kinds[letter class]` is a ColumnKind.
  DrawnPairs(ColumnSource columns, const int* kinds, int flank)
      : columns_(std::move(columns)), kinds_(kinds), flank_(flank) {}

  int length() const { return columns_.length(); }

  void start(u64 number, RandomStream random) {
    columns_.start(number, random);
    random_ = random.branch(1);
  }

  const Pair& first(int count) {
    const Columns columns = columns_.first(count);
    pair_.reference.clear();
    add_flank(random_.branch(1));
    pair_.align(columns, RandomBases{columns.letters, kinds_, random_.branch(2)});
    if (columns.is_whole) add_flank(random_.branch(3));
    return pair_;
  }

 private:
  // A column takes four random bits. Two give the reference's base. One chooses between the two
  // transversions, or says which sequence has the gap.
  struct RandomBases {
    static constexpr int kBits = 4, kColumnsPerDraw = 64 / kBits;
    static constexpr u8 kFlipped[4][2] = {{0, 0}, {2, 2}, {1, 3}, {0, 0}};  // [kind][coin]
    const int *letters, *kinds;
    RandomStream random;
    u64 bits = 0;

    BasePair operator()(int at) {
      bits = at % kColumnsPerDraw == 0 ? random[at / kColumnsPerDraw] : bits >> kBits;
      const int kind = kinds[letters[at]];
      const int coin = bits >> kBitsPerBase & 1;
      const u8 base = bits & kBaseMask;
      const bool has_both = kind != kGapColumn;
      return {base, u8(base ^ kFlipped[kind][coin]), bool(has_both | coin), bool(has_both | !coin)};
    }
  };

  void add_flank(RandomStream random) {
    pair_.reference.resize(pair_.reference.size() + flank_);
    u8* const flank = pair_.reference.data() + pair_.reference.size() - flank_;
    u64 bits = 0;
    for (int at = 0, size = flank_; at < size; ++at) {
      bits = at % kBasesPerWord == 0 ? random[at / kBasesPerWord] : bits >> kBitsPerBase;
      flank[at] = bits & kBaseMask;
    }
  }

  ColumnSource columns_;
  const int* kinds_;
  int flank_;
  RandomStream random_{};
  Pair pair_;
};

// Reads pairs out of a real alignment. A column's bases are coded as in io/alignments/columns.py.
class GivenPairs {
 public:
  // In columns: the read runs from `begin` to `end`, and the reference from `first` to `last`.
  struct Bounds {
    long long first, begin, end, last;
  };

  GivenPairs(const int* letters, const u8* bases, const Bounds* bounds)
      : letters_(letters), bases_(bases), bounds_(bounds) {}

  int length() const { return 0; }
  void start(u64 number, RandomStream) { own_ = bounds_[number]; }

  const Pair& first(int) {
    pair_.reference.clear();
    add_flank(own_.first, own_.begin);
    pair_.align({letters_ + own_.begin, int(own_.end - own_.begin), true},
                [bases = bases_ + own_.begin](int at) { return decoded(bases[at]); });
    add_flank(own_.end, own_.last);
    return pair_;
  }

 private:
  static constexpr int kCodes = 8;

  static BasePair decoded(u8 code) {
    const int reference = code / kCodes, read = code % kCodes;
    return {u8(reference & kBaseMask), u8(read & kBaseMask), reference != kNoBase, read != kNoBase};
  }

  void add_flank(long long begin, long long end) {
    for (long long at = begin; at < end; ++at)
      if (const BasePair bases = decoded(bases_[at]); bases.in_reference)
        pair_.reference.push_back(bases.reference);
  }

  const int* letters_;
  const u8* bases_;
  const Bounds* bounds_;
  Bounds own_{};
  Pair pair_;
};

}  // namespace gpuseed
