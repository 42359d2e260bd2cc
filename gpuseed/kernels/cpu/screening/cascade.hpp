// Thins out seeds of one span and weight by overlap bounds of more and more shifts.
//
// A stage adds a shift or two to the sums of the one before it, and each shift costs as much as all
// the earlier ones. How far to go, and which stages to run as one, is decided for each batch from
// the yields and the times measured so far. That changes how many seeds get an automaton, and never
// a ranking.
#pragma once
#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include "../../shared/overlap_bound.hpp"
#include "../runtime.hpp"
#include "../vectors/vector_kernels.hpp"

namespace gpuseed {

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// A SeedBatch that owns its arrays, with room for a whole vector past the last seed.
class SeedBuffer : public SeedBatch {
 public:
  explicit SeedBuffer(int capacity)
      : masks_(2 * (capacity + kMostLanes)), rows_(capacity + kMostLanes), sums_(masks_.size()) {
    masks[0] = masks_.data();
    masks[1] = masks_.data() + masks_.size() / 2;
    rows = rows_.data();
    sums = sums_.data();
    moments = sums_.data() + sums_.size() / 2;
    size = 0;
  }
  SeedBuffer(const SeedBuffer&) = delete;

  void add(u64 first, u64 second, u32 row) {
    masks[0][size] = first;
    masks[1][size] = second;
    rows[size] = row;
    ++size;
  }

 private:
  std::vector<u64> masks_;
  std::vector<u32> rows_;
  std::vector<u16> sums_;
};

class Cascade {
 public:
  static constexpr int kMostShifts = 20;

  // `masks` are those of any one of the seeds, since only their numbers of bits matter.
  Cascade(const OverlapKernel& kernel, const Levels& levels, int span, const u64* masks, int length)
      : kernel_(kernel),
        levels_(levels),
        span_(span),
        starts_(length - span + 1),
        log_hit_(log_chance_of_hit(levels, span, masks)),
        term_seconds_(kernel.lanes > 1 ? kVectorTermSeconds : kScalarTermSeconds) {
    const int loose = span - count_bits(masks[levels.masks - 1]);
    automaton_seconds_ = kLeastAutomatonSeconds * std::exp2(kDoublingsPerLoose * loose);
    const int most = std::min(most_shifts(span, starts_), kMostShifts);
    for (int shifts = 1; shifts <= most; ++shifts)
      if (shifts % 2 == 0 || shifts > kPairedShifts || shifts == most) stages_.push_back({shifts});
  }

  // Whether Harris's bound, (1 - q)^starts, already misses too often. That drops every seed.
  bool drops_all(double log_miss) const {
    return std::max(starts_, 0) * std::log1p(-std::exp(double(log_hit_)) * kHitMargin) > log_miss;
  }

  void thin(SeedBatch& seeds, double log_miss) {
    if (std::isnan(log_miss)) return;
    const bool measures_all = batches_ % kBatchesPerMeasurement == 0;
    ++batches_;
    int known = 0;
    for (auto stage = stages_.begin(); stage != stages_.end() && seeds.size; ++stage) {
      const double cost = seconds(known, stage->shifts, seeds.size);
      const double at_stake = seeds.size * automaton_seconds_;
      const double after = cost_after(stage);
      if (cost + (1 - stage->yield) * seeds.size * after > at_stake) {
        // This stage seems not to pay. A small share of the time goes to checking that again.
        allowance_ += at_stake * kShareForChecks;
        if (cost > allowance_) return;
        allowance_ -= cost;
      } else if (!measures_all && after < automaton_seconds_ &&
                 stage->yield * cost_each(stage->shifts, stage[1].shifts) < cost_each(0, 0)) {
        continue;  // It is cheaper to run this stage as part of the next.
      }
      run(*stage, known, log_miss, seeds);
      known = stage->shifts;
    }
  }

  // Updates the estimate of what an automaton costs, from the time that some seeds took.
  void count_automata(int seeds, double seconds) {
    if (!seeds) return;
    const double measured = kCostOfDropped * seconds / seeds;
    automaton_seconds_ += (measured - automaton_seconds_) * seeds / (seeds + kCostInertia);
  }

 private:
  struct Stage {
    int shifts;
    double yield = 0.4;  // The share of its seeds that it has lately dropped.
  };
  static constexpr int kPairedShifts = 4;      // Up to here a stage adds two shifts, and later one.
  static constexpr double kHitMargin = 1.001;  // It covers the error of single precision.
  // First guesses at the costs. Each letter below the strictest level makes an automaton larger.
  static constexpr double kVectorTermSeconds = 5e-9, kScalarTermSeconds = 1.5e-9;
  static constexpr double kLeastAutomatonSeconds = 4e-8, kDoublingsPerLoose = 0.6;
  static constexpr int kTermsOfOverhead = 16, kBatchesPerMeasurement = 16;
  static constexpr double kShareForChecks = 1. / 64;
  // The seeds that a stage drops would have ended their sweeps early, so they cost less than most.
  static constexpr double kCostOfDropped = 0.6;
  // Against a new measurement, an estimate weighs as much as this many seeds.
  static constexpr int kCostInertia = 8, kYieldInertia = 32;
  // One timing moves the estimate only a little, since the thread may have been put to sleep.
  static constexpr double kShortestTiming = 1e-5, kLeastRatio = 0.8, kGreatestRatio = 1.1;

  double seconds(int known, int shifts, int seeds) const {
    const int terms = (1 << shifts) - (1 << known) + kTermsOfOverhead;
    return (seeds + kernel_.lanes - 1) / kernel_.lanes * double(terms) * term_seconds_;
  }

  double cost_each(int known, int shifts) const {
    return seconds(known, shifts, kMostLanes) / kMostLanes;
  }

  // The further cost of a seed that passes this stage, if the cascade stops where that is cheapest.
  double cost_after(std::vector<Stage>::iterator stage) {
    double cost = automaton_seconds_;
    for (auto later = stages_.end() - 1; later != stage; --later) {
      const double own = cost_each(later[-1].shifts, later->shifts);
      cost = std::min(automaton_seconds_, own + (1 - later->yield) * cost);
    }
    return cost;
  }

  void run(Stage& stage, int known, double log_miss, SeedBatch& seeds) {
    poll();
    const OverlapTest test =
        overlap_test(levels_, log_hit_, span_, starts_, known, stage.shifts, float(log_miss));
    const int given = seeds.size;
    const double began = seconds_now(), expected = seconds(known, stage.shifts, given);
    seeds.size = kernel_.keep_hopeful(test, seeds);
    if (expected > kShortestTiming)
      term_seconds_ *= std::clamp((seconds_now() - began) / expected, kLeastRatio, kGreatestRatio);
    stage.yield += (1 - double(seeds.size) / given - stage.yield) * given / (given + kYieldInertia);
  }

  const OverlapKernel& kernel_;
  const Levels levels_;
  const int span_, starts_;
  const float log_hit_;
  double term_seconds_, automaton_seconds_;  // One term in all lanes, and one seed's automaton.
  double allowance_ = 0;                     // The time for stages that seem not to pay.
  std::vector<Stage> stages_;
  unsigned batches_ = 0;
};

}  // namespace gpuseed
