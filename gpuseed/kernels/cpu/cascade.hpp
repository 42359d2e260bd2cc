// Thins out seeds of one span and weight by overlap bounds of more and more shifts.
//
// Each stage costs four times as much as the one before it, and drops all that that one would. So a
// stage pays if what it drops would cost more in the next stage that runs, or in the automaton.
// That is decided for each batch, from the yields and the times measured so far. It changes how
// many seeds get an automaton, and never a ranking.
#pragma once
#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include "../shared/overlap_bound.hpp"
#include "runtime.hpp"
#include "vector_kernels.hpp"

namespace gpuseed {

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Owns a SeedBatch, with room for the lanes past its end.
class SeedBuffer : public SeedBatch {
 public:
  explicit SeedBuffer(int capacity)
      : masks_(2 * (capacity + kMostLanes)), rows_(capacity + kMostLanes) {
    masks[0] = masks_.data(), masks[1] = masks_.data() + masks_.size() / 2;
    rows = rows_.data();
    size = 0;
  }
  SeedBuffer(const SeedBuffer&) = delete;

  void add(u64 first, u64 second, u32 row) {
    masks[0][size] = first, masks[1][size] = second, rows[size++] = row;
  }

 private:
  std::vector<u64> masks_;
  std::vector<u32> rows_;
};

class Cascade {
 public:
  static constexpr int kMostShifts = 20;

  // `masks` are those of any one of its seeds.
  Cascade(const OverlapKernel& kernel, const Levels& levels, int span, const u64* masks, int length)
      : kernel_(kernel),
        levels_(levels),
        span_(span),
        starts_(length - span + 1),
        log_hit_(log_chance_of_hit(levels, span, masks)),
        term_seconds_(kernel.lanes > 1 ? 3e-9 : 1e-9),
        automaton_seconds_(4e-8 * std::exp2(0.6 * (span - count_bits(masks[levels.masks - 1])))) {
    const int most = std::min(most_shifts(span, starts_), kMostShifts);
    for (int shifts = 2; shifts <= most + 1 && most > 0; shifts += 2)
      stages_.push_back({std::min(shifts, most)});
  }

  // Whether even starts that never hit together would miss too often.
  bool drops_all(double log_miss) const {
    return std::max(starts_, 0) * std::log1p(-std::exp(double(log_hit_)) * 1.001) > log_miss;
  }

  // Runs those of the stages with `fewest` to `most` shifts that pay.
  void thin(SeedBatch& seeds, double log_miss, int fewest = 0, int most = kMostShifts) {
    for (auto stage = stages_.begin(); stage != stages_.end() && seeds.size; ++stage) {
      if (stage->shifts < fewest || stage->shifts > most) continue;
      const double cost = seconds(*stage, seeds.size), at_stake = seeds.size * cost_after(stage);
      if (cost > at_stake) continue;
      const OverlapTest test =
          overlap_test(levels_, log_hit_, span_, starts_, stage->shifts, float(log_miss));
      if (cost > stage->yield * at_stake || !stage->is_measured) {
        if (!probe(*stage, test, seeds, at_stake) || cost > stage->yield * at_stake) continue;
      }
      run(*stage, test, seeds);
    }
  }

  void count_automata(int seeds, double seconds) {
    if (seeds) automaton_seconds_ += (seconds / seeds - automaton_seconds_) * seeds / (seeds + 8);
  }

 private:
  struct Stage {
    int shifts;
    double yield = 1;  // The share of its seeds that it has lately dropped.
    bool is_measured = false;
  };

  static double terms(const Stage& stage) { return (1 << stage.shifts) + 4; }

  double seconds(const Stage& stage, int seeds) const {
    return (seeds + kernel_.lanes - 1) / kernel_.lanes * terms(stage) * term_seconds_;
  }

  // What a seed costs that this stage could have dropped.
  double cost_after(std::vector<Stage>::iterator stage) {
    double cost = automaton_seconds_;
    for (auto later = stages_.end() - 1; later != stage; --later) {
      const double own = seconds(*later, kMostLanes) / kMostLanes;
      if (own < later->yield * cost) cost = own;
    }
    return cost;
  }

  // Measures the yield on a sample. Returns false if it has waited for a better time to.
  bool probe(Stage& stage, const OverlapTest& test, const SeedBatch& seeds, double at_stake) {
    if (!stage.is_measured && seeds.size <= 2 * kMostLanes) return true;
    if (stage.is_measured) {
      allowance_ += at_stake / 64;
      if (allowance_ < seconds(stage, kMostLanes)) return false;
      allowance_ = 0;
    }
    sample_.size = 0;
    for (int at = 0, count = std::min(seeds.size, kMostLanes); at < count; ++at) {
      const int seed = at * seeds.size / count;
      sample_.add(seeds.masks[0][seed], seeds.masks[1][seed], 0);
    }
    run(stage, test, sample_);
    return true;
  }

  void run(Stage& stage, const OverlapTest& test, SeedBatch& seeds) {
    poll();
    const int given = seeds.size;
    const double began = seconds_now(), expected = seconds(stage, given);
    seeds.size = kernel_.keep_hopeful(test, seeds);
    // A thread that was put to sleep must not look slow for long.
    if (expected > 1e-5) term_seconds_ *= std::clamp((seconds_now() - began) / expected, 0.8, 1.1);
    const double weight = stage.is_measured ? given / (given + 64.) : 1;
    stage.yield += (1 - double(seeds.size) / given - stage.yield) * weight;
    stage.is_measured = true;
  }

  const OverlapKernel& kernel_;
  const Levels levels_;
  const int span_, starts_;
  const float log_hit_;
  double term_seconds_, automaton_seconds_;  // For all lanes, and for one seed.
  double allowance_ = 0;                     // The time that may be spent on probing.
  std::vector<Stage> stages_;
  SeedBuffer sample_{kMostLanes};
};

}  // namespace gpuseed
