// The columns of one sampled alignment at a time.
//
// Every random number is a hash of the random seed, the sample's number, a stream and a position.
// So a sample is the same on any thread, for any candidate, and however much of it is drawn.
#pragma once
#include <algorithm>
#include <vector>

#include "../sweeps/chain.hpp"

namespace gpuseed {

// The output function of SplitMix64 (Steele, Lea and Flood, 2014). It is a bijection.
inline u64 scrambled(u64 word) {
  word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9ull;
  word = (word ^ word >> 27) * 0x94d049bb133111ebull;
  return word ^ word >> 31;
}

struct RandomStream {
  u64 key;
  u64 operator[](u64 position) const { return scrambled(key + position * 0x9e3779b97f4a7c15ull); }
  RandomStream branch(u64 number) const { return {(*this)[number]}; }
};

// The first columns of an alignment, as letter classes.
struct Prefix {
  const int* letters;
  int length;
  bool is_whole;
  // For a real alignment: each column's two bases, as 8 times the reference's plus the read's.
  // The reference runs on for so many more columns of this array before and after it.
  const u8* bases = nullptr;
  int before = 0, after = 0;
};

// Draws from a chain. Long alignments are often found early, so it draws only what is asked for.
class ChainColumns {
 public:
  explicit ChainColumns(const Chain& chain) : chain_(chain), letters_(chain.length()) {
    bounds_.resize(chain.edge_weight.size());
    for (std::size_t at = 0; at < chain.layers.size(); at += 4) {
      const int* const rows = &chain.row_edges[chain.layers[at]];
      for (int row = 0; row < chain.layers[at + 1]; ++row) {
        require(rows[row] < rows[row + 1], "a row has no edge");
        double sum = 0;
        for (int edge = rows[row]; edge < rows[row + 1]; ++edge) {
          require(chain.edge_weight[edge] >= 0, "negative weights cannot be sampled");
          sum += chain.edge_weight[edge];
          bounds_[edge] = u64(std::min(sum, 1.) * 0x1p63);
        }
      }
    }
  }

  int length() const { return chain_.length(); }

  void start(u64, RandomStream random) { random_ = random, drawn_ = row_ = 0, ended_ = false; }

  Prefix first(int columns) {
    if (chain_.memoryless.empty()) draw(columns);
    else draw_independent(columns);
    const int length = std::min(columns, drawn_);
    return {letters_.data(), length, length == drawn_ && (ended_ || drawn_ == chain_.length())};
  }

 private:
  void draw(int columns) {
    while (drawn_ < columns && !ended_) {
      const int* const layer = &chain_.layers[4 * chain_.columns[drawn_]];
      require(row_ < layer[1], "bad chain target");
      const int* const edges = &chain_.row_edges[layer[0] + row_];
      const u64 value = random_[drawn_] >> 1;
      int edge = edges[0];
      for (int below = edges[0]; below < edges[1] - 1; ++below) edge += value >= bounds_[below];
      const int* const tap = &chain_.taps[2 * std::size_t(layer[2] + chain_.edge_tap[edge])];
      row_ = tap[1];
      ended_ = tap[0] == chain_.letters;
      if (!ended_) letters_[drawn_++] = tap[0];
    }
  }

  // The same draws. One row's edges and taps are in the same order.
  void draw_independent(int columns) {
    const int last = int(bounds_.size()) - 1;
    const u64* const bounds = bounds_.data();
    for (int at = drawn_; at < columns; ++at) {
      const u64 value = random_[at] >> 1;
      int edge = 0;
      for (int below = 0; below < last; ++below) edge += value >= bounds[below];
      letters_[at] = chain_.taps[2 * chain_.edge_tap[edge]];
    }
    drawn_ = std::max(drawn_, columns);
  }

  const Chain& chain_;
  std::vector<u64> bounds_;  // Of each edge: the weight up to its end, within its row.
  std::vector<int> letters_;
  RandomStream random_{};
  int drawn_ = 0, row_ = 0;
  bool ended_ = false;
};

// Reads alignments of one length: letters[sample, column].
class GivenColumns {
 public:
  GivenColumns(const int* letters, int length) : letters_(letters), length_(length) {}
  int length() const { return length_; }
  void start(u64 sample, RandomStream) { row_ = letters_ + sample * length_; }
  Prefix first(int columns) const { return {row_, columns, columns == length_}; }

 private:
  const int *letters_, *row_ = nullptr;
  int length_;
};

// Reads stretches of one long alignment whose bases are known. Each has four bounds: where the
// reference begins, where the stretch begins, where it ends, and where the reference ends.
class GivenBases {
 public:
  GivenBases(const int* letters, const u8* bases, const long long* bounds)
      : letters_(letters), bases_(bases), bounds_(bounds) {}
  int length() const { return 1; }  // So that a stretch is asked for once, and taken whole.
  void start(u64 sample, RandomStream) { own_ = bounds_ + 4 * sample; }
  Prefix first(int) const {
    const long long begin = own_[1], end = own_[2];
    return {letters_ + begin, int(end - begin),      true,
            bases_ + begin,   int(begin - own_[0]), int(own_[3] - end)};
  }

 private:
  const int* letters_;
  const u8* bases_;
  const long long *bounds_, *own_ = nullptr;
};

}  // namespace gpuseed
