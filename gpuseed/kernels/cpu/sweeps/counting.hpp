// Exact counts of the words that an automaton accepts, by their number of mismatches.
//
// The recurrence is that of vector_kernels.hpp, over polynomials: letter 0 keeps the degree and
// any other raises it. Weights are ignored. The values are [row, state, limb, degree], where a
// limb is a 63-bit digit of a coefficient. The top bit of its word takes the carry.
#pragma once
#include <vector>

#include "evaluator.hpp"

namespace gpuseed {

class Counter {
 public:
  Counter(const Chain& chain, int limbs, std::size_t max_cells)
      : chain_(chain),
        limbs_(limbs),
        degrees_(chain.length() + 2),
        max_cells_(max_cells),
        zeros_(limbs_ * degrees_) {}

  // Writes [limbs, length + 1], least significant limb first.
  void count(const Automaton& automaton, u64* out) {
    const std::size_t size = limbs_ * degrees_, states = automaton.states;
    if (double(size) * states * chain_.width > double(max_cells_)) throw TooLarge("cells");
    find_reach(automaton, reach_);
    after_.assign(size * states * chain_.width, 0);
    before_.assign(after_.size(), 0);
    for (int row = 0; row < chain_.width; ++row) after_[(row * states + kHit) * size + 1] = 1;

    for (int column = chain_.length() - 1; column >= 0; --column) {
      poll();
      const ChainLayer layer = chain_.layer_of(column);
      const int* edges = &chain_.row_edges[layer.first_row];
      const int reach = reach_[std::min<std::size_t>(column, reach_.size() - 1)];
      const std::size_t used = chain_.length() - column;
      for (int row = 0; row < layer.rows; ++row)
        for (int state = 0; state < reach; ++state) {
          u64* sum = &before_[(row * states + state) * size];
          // Degree -1 is stored as a zero, so a mismatch reads one place earlier.
          const auto term = [&](int edge) {
            const Chain::Tap tap = chain_.tap_of(layer, edge);
            require(tap.letter < automaton.letters, "counting needs words of one length");
            const int next = automaton.next[std::size_t(state) * automaton.letters + tap.letter];
            return &after_[(tap.target * states + next) * size] + (tap.letter == 0);
          };
          const int terms = edges[row + 1] - edges[row];
          require(terms == 1 || terms == 2, "counting needs a deterministic chain of two letters");
          add(sum + 1, term(edges[row]), terms == 2 ? term(edges[row] + 1) : zeros_.data(),
              used + 1);
        }
      after_.swap(before_);
    }
    for (std::size_t limb = 0; limb < limbs_; ++limb)
      std::copy_n(&after_[kStart * size + limb * degrees_ + 1], degrees_ - 1,
                  out + limb * (degrees_ - 1));
  }

 private:
  void add(u64* __restrict sum, const u64* first, const u64* second, std::size_t used) const {
    const std::size_t degrees = degrees_;
#pragma GCC unroll 4
    for (std::size_t at = 0; at < used; ++at) sum[at] = first[at] + second[at];
    for (std::size_t limb = 1; limb < limbs_; ++limb)
      for (std::size_t at = limb * degrees; at < limb * degrees + used; ++at) {
        sum[at] = first[at] + second[at] + (sum[at - degrees] >> 63);
        sum[at - degrees] &= ~0ull >> 1;
      }
  }

  const Chain& chain_;
  const std::size_t limbs_, degrees_, max_cells_;
  const std::vector<u64> zeros_;
  std::vector<int> reach_;
  std::vector<u64> after_, before_;
};

}  // namespace gpuseed
