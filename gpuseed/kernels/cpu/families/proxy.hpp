// A cheap proxy for a family's miss, which says which families are worth an exact evaluation.
//
// Placements of members that share columns tend to hit together, which wastes hits. The proxy
// charges each pair of placements by its overlap, and credits each placement. Lower is better.
#pragma once
#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "../runtime.hpp"
#include "../vectors/vector_kernels.hpp"
#include "moves.hpp"

namespace gpuseed {

class FamilyWalk {
 public:
  static constexpr int kMostPositions = 64;  // The proxy sees only the first positions of a seed.

  struct Neighbour {
    double change;
    int member;
    std::string seed;
  };

  // `charge` is indexed by overlap in half columns. A column counts twice if both must match.
  FamilyWalk(const VectorKernels& kernels, const Shape& shape, int length, const double* charge,
             double credit, Family members)
      : kernels_(kernels),
        shape_(shape),
        moves_(shape),
        length_(length),
        charge_(charge),
        credit_(credit),
        members_(std::move(members)) {
    for (const std::string& seed : members_) masks_.push_back(masks_of(seed));
  }

  // Random moves of the `movable` members, accepted as in simulated annealing.
  // An infinite temperature accepts them all, and gives the last family instead of the best.
  Family anneal(const std::vector<int>& movable, int steps, double temperature, u64 random_seed) {
    std::mt19937_64 random(random_seed);
    Family best = members_;
    std::vector<double> own(members_.size(), NAN);  // Each member's cost, where it is known.
    std::string moved;
    double above_best = 0;
    for (int step = 0, tries = 0; step < steps && tries / kTriesPerStep <= steps; ++tries) {
      if (tries % kTriesPerPoll == 0) poll();
      const MoveDraw draw{random()};
      const int member = draw.member(movable), move = draw.move(moves_.count(members_[member]));
      if (!moves_.apply(members_[member], move, moved) || is_member(moved)) continue;
      if (std::isnan(own[member])) own[member] = cost(member, masks_[member]);
      const SeedMasks masks = masks_of(moved);
      const double after = cost(member, masks), change = after - own[member];
      const double heat = temperature * (1 - kCooling * step / steps);
      ++step;
      if (change > 0 && change > -heat * std::log((draw.level() + 0.5) * draw.kLevelUnit)) continue;
      members_[member] = moved;
      masks_[member] = masks;
      std::fill(own.begin(), own.end(), NAN);
      own[member] = after;
      above_best += change;
      if (above_best < 0 || std::isinf(temperature)) {
        best = members_;
        above_best = 0;
      }
    }
    return best;
  }

  // The families one move away, most promising first.
  std::vector<Neighbour> neighbours(const std::vector<int>& movable) const {
    std::vector<Neighbour> found;
    std::string moved;
    for (int member : movable) {
      std::vector<std::string> seeds;
      for (int move = 0; move < moves_.count(members_[member]); ++move)
        if (moves_.apply(members_[member], move, moved) && !is_member(moved))
          seeds.push_back(moved);
      std::sort(seeds.begin(), seeds.end());
      seeds.erase(std::unique(seeds.begin(), seeds.end()), seeds.end());
      const double own = cost(member, masks_[member]);
      for (std::string& seed : seeds) {
        poll();
        found.push_back({cost(member, masks_of(seed)) - own, member, std::move(seed)});
      }
    }
    std::stable_sort(found.begin(), found.end(),
                     [](const Neighbour& a, const Neighbour& b) { return a.change < b.change; });
    return found;
  }

 private:
  static constexpr int kTriesPerStep = 64, kTriesPerPoll = 4096;
  static constexpr double kCooling = 0.8;  // The share of the temperature that a walk loses.

  bool is_member(const std::string& seed) const {
    return std::find(members_.begin(), members_.end(), seed) != members_.end();
  }

  SeedMasks masks_of(const std::string& seed) const {
    const int span = int(seed.size());
    SeedMasks masks{0, 0, std::min(span, kMostPositions), length_ - span + 1};
    for (int at = 0; at < masks.span; ++at) {
      masks.solid |= u64(seed[at] != shape_.joker) << at;
      masks.strict |= u64(seed[at] == shape_.must_match) << at;
    }
    return masks;
  }

  // The part of the proxy that depends on one member.
  double cost(int member, const SeedMasks& masks) const {
    double total = kernels_.overlaps(masks, masks, 1, charge_) - credit_ * masks.starts;
    for (std::size_t other = 0; other < masks_.size(); ++other)
      if (int(other) != member)
        total += kernels_.overlaps(masks, masks_[other], 0, charge_) +
                 kernels_.overlaps(masks_[other], masks, 1, charge_);
    return total;
  }

  const VectorKernels& kernels_;
  const Shape shape_;
  const Moves moves_;
  const int length_;
  const double* charge_;
  const double credit_;
  Family members_;
  std::vector<SeedMasks> masks_;
};

}  // namespace gpuseed
