// Sums the hit or miss of one automaton at a time over a chain, by the loop that suits the two.
// cpu/vectors/vector_kernels.hpp gives the recurrence.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "chain.hpp"

namespace gpuseed {

template <class T>
Ends<T> ends_for(bool miss, T one) {
  return {miss ? 0 : one, miss ? one : 0};
}

// Writes the edges as to[letter * stride + state], and pads each letter's row with kHit.
inline void transpose_edges(const Automaton& automaton, std::size_t stride, int* to) {
  const std::size_t states = automaton.states, letters = automaton.letters;
  for (std::size_t letter = 0; letter < letters; ++letter) {
    int* const row = to + letter * stride;
    for (std::size_t s = 0; s < states; ++s) row[s] = automaton.next[s * letters + letter];
    std::fill(row + states, row + stride, kHit);
  }
}

// The first c columns lead only to states below reach[c]. That is tight for states in depth order.
inline void find_reach(const Automaton& automaton, std::vector<int>& reach) {
  reach.assign(1, kStart + 1);
  for (std::size_t seen = 0;;) {
    const std::size_t end = std::size_t(reach.back()) * automaton.letters;
    int most = 0;
    for (; seen < end; ++seen) most = std::max(most, automaton.next[seen]);
    if (most < reach.back()) return;
    reach.push_back(most + 1);
  }
}

class Evaluator {
 public:
  Evaluator(const VectorKernels& kernels, std::size_t max_cells)
      : kernels_(kernels), max_cells_(max_cells) {}

  void load(const Automaton& automaton) {
    automaton_ = automaton;
    reach_.clear();
    transposed_.next = nullptr;
  }

  // The probability of a hit (or of a miss), in single precision. It may be NaN if it is provably
  // worse than `bound`. That needs a plain hit rule, and no member longer than `span`.
  double screen(const Chain& chain, bool miss, double bound, int span) {
    const Ends<float> ends = ends_for(miss, kScreenScale);
    const bool is_fused = !chain.steps.empty() && automaton_.states <= kMostFusedStates;
    const float value =
        is_fused ? sweep_fused(chain, ends, bound, span) : sweep(chain, ends, kernels_.sweep_float);
    return double(value) / kScreenScale;
  }

  // Writes (hit, miss) for each chain. The smaller of the two is always the one that was summed.
  void score(const std::vector<const Chain*>& chains, double* out) {
    for (std::size_t first = 0, count; first < chains.size(); first += count) {
      count = group_size(chains, first);
      ModelSums sums[2];
      bool known[2] = {false, false};
      const auto sum = [&](bool miss, std::size_t lane) {
        const Ends<double> ends = ends_for(miss, 1.);
        if (!known[miss] && count == 1)
          sums[miss][0] = sweep(*chains[first], ends, kernels_.sweep_double);
        else if (!known[miss]) sums[miss] = sweep_models(&chains[first], count, ends);
        known[miss] = true;
        return sums[miss][lane];
      };
      for (std::size_t lane = 0; lane < count; ++lane, out += 2) {
        // The side summed last time is tried first. A miss well under a half needs no sum of hits.
        missing_ = (missing_ && sum(true, lane) < kSurelySmaller) || sum(false, lane) > 0.5;
        out[missing_] = sum(missing_, lane);
        out[!missing_] = 1 - out[missing_];
      }
    }
  }

 private:
  using ModelSums = std::array<double, kModelLanes>;
  static constexpr int kMostFusedStates = 1 << 20, kTermsPerPoll = 1 << 25;
  static constexpr double kSurelySmaller = 0.49;

  // Calls run(first, last) on stretches of columns short enough to answer an interrupt.
  template <class Run>
  void in_stretches(int length, std::size_t cost_per_state, Run run) const {
    const int stretch =
        int(std::max<std::size_t>(1, kTermsPerPoll / (automaton_.states * (cost_per_state + 1))));
    for (int last = length; last > 0; last -= stretch) {
      poll();
      run(std::max(0, last - stretch), last);
    }
  }

  int reach_at(int column) {
    if (reach_.empty()) find_reach(automaton_, reach_);
    return reach_[std::min<std::size_t>(column, reach_.size() - 1)];
  }

  // Two buffers of `cells` values.
  template <class T>
  T* buffers(std::size_t cells, std::size_t extra = 0) {
    return reinterpret_cast<T*>(values_.reserve((2 * cells + extra) * sizeof(T)));
  }

  void transpose() {
    const std::size_t states = automaton_.states, letters = automaton_.letters;
    constexpr std::size_t kTile = kTileBytes / sizeof(float);
    const std::size_t stride = (states + kTile - 1) / kTile * kTile;
    int* const table = tables_.reserve(stride * (letters + 1));
    transpose_edges(automaton_, stride, table);
    int* const identity = table + letters * stride;
    std::iota(identity, identity + states, 0);
    std::fill(identity + states, identity + stride, kHit);
    reach_at(0);  // This fills `reach_`.
    transposed_ = {table, stride, reach_.data(), int(reach_.size()) - 1};
  }

  template <class T, class Kernel>
  T sweep(const Chain& chain, Ends<T> ends, Kernel kernel) {
    if (std::size_t(automaton_.states) * chain.width > max_cells_) throw TooLarge("cells");
    if (!chain.memoryless.empty() && chain.letters == 2) return sweep_binary(chain, ends);
    if (!transposed_.next) transpose();
    const std::size_t cells = transposed_.stride * chain.width;
    T* after = buffers<T>(cells, std::size_t(chain.most_taps) * kTileBytes / sizeof(T));
    T *before = after + cells, *tapped = before + cells;
    std::fill_n(after, 2 * cells, ends.other);
    for (int row = 0; row < chain.width; ++row) after[row * transposed_.stride + kHit] = ends.hit;
    in_stretches(chain.length(), chain.most_edges, [&](int first, int last) {
      kernel(chain.view<T>(), transposed_, first, last, after, before, tapped);
    });
    return after[kStart];
  }

  // Two independent letters need two look-ups for two products, so vectors would be no faster.
  template <class T>
  T sweep_binary(const Chain& chain, Ends<T> ends) {
    const T match = T(chain.memoryless[0]), mismatch = T(chain.memoryless[1]);
    T* after = buffers<T>(automaton_.states);
    T* before = after + automaton_.states;
    std::fill_n(after, automaton_.states, ends.other);
    after[kHit] = ends.hit;
    for (int column = chain.length() - 1; column >= 0; --column) {
      poll();
      step_binary(automaton_.next, reach_at(column), match, mismatch, after, before);
      std::swap(after, before);
    }
    return after[kStart];
  }

  template <class T>
  static void step_binary(const int* next, std::size_t states, T match, T mismatch, const T* after,
                          T* before) {
#pragma GCC unroll 4
    for (std::size_t state = 0; state < states; ++state)
      before[state] = match * after[next[2 * state]] + mismatch * after[next[2 * state + 1]];
  }

  // How many chains from `first` on can share one sweep, with one model in each vector lane.
  std::size_t group_size(const std::vector<const Chain*>& chains, std::size_t first) const {
    if (std::size_t(automaton_.states) * kModelLanes > max_cells_) return 1;
    std::size_t count = 0;
    while (count < kModelLanes && first + count < chains.size() &&
           !chains[first + count]->memoryless.empty() &&
           chains[first + count]->length() == chains[first]->length())
      ++count;
    return std::max<std::size_t>(count, 1);
  }

  ModelSums sweep_models(const Chain* const* chains, std::size_t count, Ends<double> ends) {
    const int letters = automaton_.letters;
    const std::size_t cells = std::size_t(automaton_.states) * kModelLanes;
    double* after = buffers<double>(cells, letters * kModelLanes);
    double *before = after + cells, *weight = before + cells;
    for (int at = 0; at < letters * kModelLanes; ++at)
      weight[at] =
          chains[std::min<std::size_t>(at % kModelLanes, count - 1)]->memoryless[at / kModelLanes];
    std::fill_n(after, cells, ends.other);
    std::fill_n(after + kHit * kModelLanes, kModelLanes, ends.hit);
    for (int column = chains[0]->length() - 1; column >= 0; --column) {
      poll();
      kernels_.sweep_models(weight, automaton_.next, letters, reach_at(column), after, before);
      std::swap(after, before);
    }
    ModelSums sums;
    std::copy_n(after + kStart * kModelLanes, kModelLanes, sums.begin());
    return sums;
  }

  // The early bound for fused steps; see `_bound_weights` in gpuseed/planning/fused_steps.py.
  static bool is_hopeless(const Chain& chain, std::size_t step, const float* before,
                          const float* after, bool miss, double bound) {
    constexpr double kRoundingsPerColumn = 40, kRounding = 0x1p-23, kUnderflowSlack = 1e-25;
    const int width = chain.fused_width;
    const double* weights = &chain.bound_weights[step * 2 * width];
    double plus = 0, minus = 0;
    for (int row = 0; row < width; ++row) {
      plus += weights[row] * before[row];
      minus += weights[width + row] * after[row];
    }
    const double best = (plus - minus) / kScreenScale;
    const double error =
        (plus + minus) / kScreenScale * chain.length() * kRoundingsPerColumn * kRounding +
        kUnderflowSlack;
    return miss ? best - error > bound : best + error < bound;
  }

  float sweep_fused(const Chain& chain, Ends<float> ends, double bound, int span) {
    const std::size_t states = automaton_.states, edges = states * automaton_.letters;
    const int width = chain.fused_width;
    int longest = 1;
    for (int at = 0; at < chain.step_count(); ++at)
      longest = std::max(longest, chain.step(at).columns);

    // by_word[k][state, word] is where a word of k + 1 letters leads.
    transposed_.next = nullptr;
    int* by_word[kMaxFusedColumns] = {
        tables_.reserve(2 * states * chain.words(longest) + 2 * edges)};
    for (std::size_t edge = 0; edge < edges; ++edge)
      by_word[0][edge] = automaton_.next[edge] * width;
    for (int k = 1; k < longest; ++k) {
      const auto extend = [&](auto tails) {
        by_word[k] = by_word[k - 1] + states * tails;
        for (std::size_t edge = 0; edge < edges; ++edge)
          std::memcpy(by_word[k] + edge * tails, by_word[k - 1] + automaton_.next[edge] * tails,
                      tails * sizeof(int));
      };
      const std::size_t tails = chain.words(k);
      if (tails == 2) extend(std::integral_constant<std::size_t, 2>{});
      else if (tails == 4) extend(std::integral_constant<std::size_t, 4>{});
      else extend(tails);
    }

    float* after = buffers<float>(states * width);
    float* before = after + states * width;
    std::fill_n(after, states * width, ends.other);
    std::fill_n(after + kHit * width, width, ends.hit);
    for (int at = chain.step_count() - 1; at >= 0; --at) {
      poll();
      const auto [first, columns, first_factor] = chain.step(at);
      const int words = chain.words(columns);
      const float* emit = &chain.factors[first_factor];
      const FusedStep step{by_word[columns - 1], emit, emit + words * width, words,
                           reach_at(first)};
      kernels_.sweep_fused(step, width, after, before);
      const bool all_starts_fit = chain.length() - first >= span + columns - 1;
      if (all_starts_fit && !chain.bound_weights.empty() &&
          is_hopeless(chain, at, before + kStart * width, after + kStart * width, ends.hit == 0,
                      bound))
        return NAN;
      std::swap(after, before);
    }
    return after[kStart * width];
  }

  const VectorKernels& kernels_;
  const std::size_t max_cells_;
  Automaton automaton_{};
  std::vector<int> reach_;
  Transposed transposed_{};
  Scratch<int> tables_;
  Scratch<unsigned char> values_;
  bool missing_ = false;  // Whether the miss was the smaller side in the last result.
};

}  // namespace gpuseed
