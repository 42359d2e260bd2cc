// Sources of alignments without bases: each column is only a match, a kind of mismatch or a gap.
// pairs.hpp says what a source must provide.
#pragma once
#include <algorithm>
#include <vector>

#include "../sweeps/chain.hpp"
#include "random.hpp"

namespace gpuseed {

// The first columns of an alignment, as the rule's letter classes.
struct Columns {
  const int* letters;
  int count;
  bool is_whole;  // Whether the alignment ends here.
};

// Draws alignments from a model's Chain, and only as many columns as are asked for.
class DrawnColumns {
 public:
  explicit DrawnColumns(const Chain& chain) : chain_(chain), letters_(chain.length()) {
    bounds_.resize(chain.edge_weight.size());
    for (int at = 0; at < int(chain.layers.size()) / ChainLayer::kFields; ++at) {
      const ChainLayer layer = read_layer(chain.layers.data(), at);
      const int* const rows = &chain.row_edges[layer.first_row];
      for (int row = 0; row < layer.rows; ++row) {
        require(rows[row] < rows[row + 1], "a row has no edge");
        double sum = 0;
        for (int edge = rows[row]; edge < rows[row + 1]; ++edge) {
          require(chain.edge_weight[edge] >= 0, "negative weights cannot be sampled");
          sum += chain.edge_weight[edge];
          bounds_[edge] = u64(std::min(sum, 1.) * kCertain);
        }
      }
    }
  }

  int length() const { return chain_.length(); }

  void start(u64, RandomStream random) {
    random_ = random.branch(0);
    drawn_ = 0;
    row_ = 0;
    ended_ = false;
  }

  Columns first(int columns) {
    if (chain_.memoryless.empty()) draw(columns);
    else draw_independent(columns);
    const int count = std::min(columns, drawn_);
    return {letters_.data(), count, count == drawn_ && (ended_ || drawn_ == chain_.length())};
  }

 private:
  static constexpr double kCertain = 0x1p63;  // A draw has 63 bits.

  void draw(int columns) {
    while (drawn_ < columns && !ended_) {
      const ChainLayer layer = chain_.layer_of(drawn_);
      require(row_ < layer.rows, "bad chain target");
      const int* const edges = &chain_.row_edges[layer.first_row + row_];
      const u64 value = random_[drawn_] >> 1;
      int edge = edges[0];
      for (int below = edges[0]; below < edges[1] - 1; ++below) edge += value >= bounds_[below];
      const auto tap = chain_.tap_of(layer, edge);
      row_ = tap.target;
      ended_ = tap.letter == chain_.letters;
      if (!ended_) letters_[drawn_++] = tap.letter;
    }
  }

  // Gives the same columns as `draw`, faster, when the Chain has a single row.
  void draw_independent(int columns) {
    const int last = int(bounds_.size()) - 1;
    const u64* const bounds = bounds_.data();
    for (int at = drawn_; at < columns; ++at) {
      const u64 value = random_[at] >> 1;
      int edge = 0;
      for (int below = 0; below < last; ++below) edge += value >= bounds[below];
      letters_[at] = chain_.tap(chain_.edge_tap[edge]).letter;
    }
    drawn_ = std::max(drawn_, columns);
  }

  const Chain& chain_;
  std::vector<u64> bounds_;  // [edge]: the total weight of its row's edges up to and including it.
  std::vector<int> letters_;
  RandomStream random_{};
  int drawn_ = 0, row_ = 0;
  bool ended_ = false;
};

// Reads alignments of one length from letters[alignment, column].
class GivenColumns {
 public:
  GivenColumns(const int* letters, int length) : letters_(letters), length_(length) {}
  int length() const { return length_; }
  void start(u64 number, RandomStream) { row_ = letters_ + number * length_; }
  Columns first(int columns) const { return {row_, columns, columns == length_}; }

 private:
  const int *letters_, *row_ = nullptr;
  int length_;
};

}  // namespace gpuseed
