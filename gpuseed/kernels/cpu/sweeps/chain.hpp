// An owned and checked copy of a `FlatChain`; see gpuseed/models/chain.py.
#pragma once
#include <algorithm>
#include <type_traits>
#include <vector>

#include "../runtime.hpp"
#include "../vectors/vector_kernels.hpp"

namespace gpuseed {

struct Chain {
  struct Tap {
    int letter, target;
  };
  struct Step {
    static constexpr int kFields = 3;
    int first_column, columns, first_factor;
  };

  int letters = 0;
  std::vector<int> columns, layers, row_edges, edge_tap, taps;
  std::vector<double> edge_weight;
  std::vector<double> memoryless;  // Each letter's probability, if the columns are independent.
  // The fused steps, if there are any; see `Fused` in gpuseed/planning/fused_steps.py.
  std::vector<int> steps;
  std::vector<float> factors;
  int fused_width = 0;
  std::vector<double> bound_weights;

  // Derived by `finish`.
  std::vector<float> edge_weight_float;
  int width = 1, most_taps = 0, most_edges = 0;

  int length() const { return int(columns.size()); }
  ChainLayer layer_of(int column) const { return read_layer(layers.data(), columns[column]); }
  Tap tap(std::size_t number) const { return {taps[2 * number], taps[2 * number + 1]}; }
  Tap tap_of(const ChainLayer& layer, int edge) const {
    return tap(layer.first_tap + edge_tap[edge]);
  }
  int step_count() const { return int(steps.size() / Step::kFields); }
  Step step(int number) const {
    const int* const fields = &steps[std::size_t(number) * Step::kFields];
    return {fields[0], fields[1], fields[2]};
  }

  template <class T>
  ChainView<T> view() const {
    const T* weight;
    if constexpr (std::is_same_v<T, float>) weight = edge_weight_float.data();
    else weight = edge_weight.data();
    return {columns.data(), layers.data(), row_edges.data(), edge_tap.data(), taps.data(), weight};
  }

  // The number of different words that `span` columns can spell.
  int words(int span) const { return span ? letters * words(span - 1) : 1; }

  void finish() {
    const int layer_count = int(layers.size() / ChainLayer::kFields);
    require(letters > 0 && !columns.empty() && layers.size() % ChainLayer::kFields == 0,
            "bad chain shape");
    require(edge_tap.size() == edge_weight.size(), "bad chain edges");
    require(memoryless.empty() || memoryless.size() == std::size_t(letters), "bad chain weights");
    for (int layer : columns) require(inside(layer, 1, layer_count), "bad chain column");
    for (int layer = 0; layer < layer_count; ++layer) check_layer(read_layer(layers.data(), layer));
    check_steps();
    edge_weight_float.assign(edge_weight.begin(), edge_weight.end());
  }

 private:
  static bool inside(long long first, long long count, std::size_t size) {
    return first >= 0 && count >= 0 && std::size_t(first + count) <= size;
  }

  void check_layer(ChainLayer layer) {
    const auto [first_row, rows, first_tap, tap_count] = layer;
    require(rows > 0 && inside(first_row, rows + 1ll, row_edges.size()), "bad chain rows");
    require(inside(first_tap, tap_count, taps.size() / 2), "bad chain taps");
    // A target is a row of the next layer. The last column may lead to more states than any has.
    const std::size_t most_targets = std::max<std::size_t>(row_edges.size(), tap_count);
    for (std::size_t at = first_tap; at < std::size_t(first_tap) + tap_count; ++at) {
      const auto [letter, target] = tap(at);
      require(inside(letter, 0, letters) && inside(target, 1, most_targets), "bad chain tap");
      width = std::max(width, target + 1);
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
    constexpr int kMostLetters = 64;  // So that `words` cannot overflow.
    require(bound_weights.empty() || bound_weights.size() == 2ul * step_count() * fused_width,
            "bad bound_weights");
    const bool has_width = fused_width == kNarrowFused || fused_width == kWideFused;
    require(steps.empty() ||
                (has_width && letters <= kMostLetters && steps.size() % Step::kFields == 0),
            "bad fused shape");
    for (int number = 0; number < step_count(); ++number) {
      const auto [first, span, first_factor] = step(number);
      require(inside(first, span, columns.size()) && inside(span - 1ll, 1, kMaxFusedColumns) &&
                  words(span) <= kMaxWords &&
                  inside(first_factor, (words(span) + fused_width) * fused_width, factors.size()),
              "bad fused step");
    }
  }
};

}  // namespace gpuseed
