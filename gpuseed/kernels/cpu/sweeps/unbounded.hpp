// The recurrence of vector_kernels.hpp, in doubles whose exponent has no lower limit.
//
// Each value has its own exponent, since those of one column can lie thousands of orders of
// magnitude apart. Scaling by a power of two is exact, so wherever plain doubles do not underflow,
// the results have the same bits. The values are [row, state].
#pragma once
#include <algorithm>
#include <cmath>
#include <vector>

#include "chain.hpp"

namespace gpuseed {

// fraction * 2^(kBits * scale). Once normalised, its size is 0 or from 2^-64 to 2^64, so
// neighbours mostly share their scale and are added as they are.
struct Unbounded {
  static constexpr int kBits = 128;
  static constexpr int kScaleOfZero = -(1 << 29);
  static constexpr double kUp = 0x1p128, kDown = 0x1p-128, kSmallest = 0x1p-64, kLimit = 0x1p64;

  double fraction = 0;
  int scale = kScaleOfZero;

  Unbounded normalised() const {
    if (std::abs(fraction) >= kSmallest && std::abs(fraction) < kLimit) return *this;
    if (fraction == 0) return {};
    Unbounded value = *this;
    for (; std::abs(value.fraction) < kSmallest; --value.scale) value.fraction *= kUp;
    for (; std::abs(value.fraction) >= kLimit; ++value.scale) value.fraction *= kDown;
    return value;
  }

  Unbounded operator*(Unbounded other) const {
    return {fraction * other.fraction, scale + other.scale};
  }

  // A term that is three scales down is below half of the other's last bit.
  Unbounded operator+(Unbounded other) const {
    static constexpr double kShift[] = {1, kDown, kDown * kDown, 0};
    const int top = std::max(scale, other.scale);
    return {fraction * kShift[std::min(top - scale, 3)] +
                other.fraction * kShift[std::min(top - other.scale, 3)],
            top};
  }
};

class UnboundedSweep {
 public:
  UnboundedSweep(const Chain& chain, std::size_t max_cells) : chain_(chain), max_cells_(max_cells) {
    for (double weight : chain.edge_weight) weights_.push_back(Unbounded{weight, 0}.normalised());
  }

  // For each of the rising `lengths`, writes the start's value that many columns from the end,
  // as the fraction and the exponent that frexp gives.
  void run(const Automaton& automaton, bool miss, const std::vector<int>& lengths, double* out) {
    const std::size_t states = automaton.states;
    if (states * chain_.width > max_cells_) throw TooLarge("cells");
    const Unbounded zero{}, one{1, 0};
    after_.assign(states * chain_.width, miss ? one : zero);
    for (int row = 0; row < chain_.width; ++row) after_[row * states + kHit] = miss ? zero : one;
    before_.resize(after_.size());

    int done = 0;
    for (int length : lengths) {
      for (; done < length; ++done) step(automaton, chain_.length() - 1 - done);
      int exponent;
      *out++ = std::frexp(after_[kStart].fraction, &exponent);
      *out++ = exponent + double(Unbounded::kBits) * after_[kStart].scale;
    }
  }

 private:
  void step(const Automaton& automaton, int column) {
    poll();
    const std::size_t states = automaton.states, letters = automaton.letters;
    const ChainLayer layer = chain_.layer_of(column);
    const int* row_edges = &chain_.row_edges[layer.first_row];
    for (int row = 0; row < layer.rows; ++row) {
      Unbounded* const sums = &before_[row * states];
      const int first = row_edges[row], last = row_edges[row + 1] - 1;
      for (int edge = first; edge <= last; ++edge) {
        const Chain::Tap tap = chain_.tap_of(layer, edge);
        const std::size_t letter = tap.letter;
        const Unbounded weight = weights_[edge], *const values = &after_[tap.target * states];
        for (std::size_t state = 0; state < states; ++state) {
          const std::size_t next =
              letter < letters ? automaton.next[state * letters + letter] : state;
          Unbounded sum = weight * values[next];
          if (edge != first) sum = sums[state] + sum;
          sums[state] = edge == last ? sum.normalised() : sum;
        }
      }
    }
    after_.swap(before_);
  }

  const Chain& chain_;
  const std::size_t max_cells_;
  std::vector<Unbounded> weights_, after_, before_;
};

}  // namespace gpuseed
