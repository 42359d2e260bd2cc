// An owned and checked copy of a `FlatChain`; see gpuseed/models/chain.py.
#pragma once
#include <algorithm>
#include <type_traits>
#include <vector>

#include "../runtime.hpp"
#include "../vectors/vector_kernels.hpp"

namespace gpuseed {

struct Chain {
  int letters = 0;
  std::vector<int> columns, layers, row_edges, edge_tap, taps;
  std::vector<double> edge_weight;
  // Optional structure. `steps` has the rows (first column, columns, offset into `factors`).
  std::vector<double> memoryless;
  std::vector<int> steps;
  std::vector<float> factors;
  int fused_width = 0;
  std::vector<double> bound_weights;

  // Derived by `finish`.
  std::vector<float> edge_weight_float;
  int width = 1, most_taps = 0, most_edges = 0;

  int length() const { return int(columns.size()); }

  template <class T>
  ChainView<T> view() const {
    const T* weight;
    if constexpr (std::is_same_v<T, float>) weight = edge_weight_float.data();
    else weight = edge_weight.data();
    return {columns.data(), layers.data(), row_edges.data(), edge_tap.data(), taps.data(), weight};
  }

  int words(int span) const { return span ? letters * words(span - 1) : 1; }

  void finish() {
    require(letters > 0 && !columns.empty() && layers.size() % 4 == 0, "bad chain shape");
    require(edge_tap.size() == edge_weight.size(), "bad chain edges");
    require(memoryless.empty() || memoryless.size() == std::size_t(letters), "bad chain weights");
    for (int layer : columns) require(inside(layer, 1, layers.size() / 4), "bad chain column");
    for (std::size_t at = 0; at < layers.size(); at += 4) check_layer(&layers[at]);
    check_steps();
    edge_weight_float.assign(edge_weight.begin(), edge_weight.end());
  }

 private:
  static bool inside(long long first, long long count, std::size_t size) {
    return first >= 0 && count >= 0 && std::size_t(first + count) <= size;
  }

  void check_layer(const int* layer) {
    const int first_row = layer[0], rows = layer[1], first_tap = layer[2], tap_count = layer[3];
    require(rows > 0 && inside(first_row, rows + 1ll, row_edges.size()), "bad chain rows");
    require(inside(first_tap, tap_count, taps.size() / 2), "bad chain taps");
    // A target is a row of the next layer. The last column may lead to more states than any has.
    const std::size_t most_targets = std::max<std::size_t>(row_edges.size(), tap_count);
    for (std::size_t tap = first_tap; tap < std::size_t(first_tap) + tap_count; ++tap) {
      require(inside(taps[2 * tap], 0, letters) && inside(taps[2 * tap + 1], 1, most_targets),
              "bad chain tap");
      width = std::max(width, taps[2 * tap + 1] + 1);
    }
    for (int row = first_row; row < first_row + rows; ++row) {
      require(inside(row_edges[row], 0ll + row_edges[row + 1] - row_edges[row], edge_tap.size()),
              "bad chain row");
      for (int edge = row_edges[row]; edge < row_edges[row + 1]; ++edge)
        require(inside(edge_tap[edge], 1, tap_count), "bad chain edge");
    }
    width = std::max(width, rows);
    most_taps = std::max(most_taps, tap_count);
    most_edges = std::max(most_edges, row_edges[first_row + rows] - row_edges[first_row]);
  }

  void check_steps() const {
    require(bound_weights.empty() || bound_weights.size() == steps.size() / 3 * 2 * fused_width,
            "bad bound_weights");
    require(steps.empty() ||
                ((fused_width == 4 || fused_width == 8) && letters <= 64 && steps.size() % 3 == 0),
            "bad fused shape");
    for (std::size_t at = 0; at < steps.size(); at += 3)
      require(inside(steps[at], steps[at + 1], columns.size()) &&
                  inside(steps[at + 1] - 1ll, 1, 3) && words(steps[at + 1]) <= kMaxWords &&
                  inside(steps[at + 2], (words(steps[at + 1]) + fused_width) * fused_width,
                         factors.size()),
              "bad fused step");
  }
};

}  // namespace gpuseed
