// The target and the limit on effort that the kernels for a bounded number of mismatches share.
#pragma once
#include <string>
#include <vector>

#include "../runtime.hpp"

namespace gpuseed {

// Alignments with at most `mismatches` columns that are not a match.
struct MismatchTarget {
  int length, mismatches;
  int step, phase;      // Where a hit may start.
  std::string fragile;  // The seed letters that reject a mismatch.
  char must_match;

  bool is_fragile(char letter) const { return fragile.find(letter) != std::string::npos; }
  bool is_open(int start) const { return start % step == phase; }
};

// Counts steps of a few nanoseconds each. It answers interrupts, and throws once past its limit.
class Effort {
 public:
  explicit Effort(double limit) : limit_(limit) {}

  void spend(long long steps) {
    spent_ += steps;
    if (spent_ < next_look_) return;
    next_look_ = spent_ + kStepsPerPoll;
    poll();
    if (spent_ > limit_) throw TooLarge("steps");
  }

 private:
  static constexpr int kStepsPerPoll = 4096;
  const double limit_;
  long long spent_ = 0, next_look_ = 0;
};

}  // namespace gpuseed
