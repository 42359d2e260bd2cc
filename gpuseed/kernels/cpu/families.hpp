// Moves between families, and the proxy that says which are worth an exact evaluation.
//
// Placements of members that share columns tend to hit together, which wastes hits. The proxy
// charges each pair of placements by its overlap, and credits each placement. Lower is better.
#pragma once
#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "runtime.hpp"
#include "vector_kernels.hpp"

namespace gpuseed {

struct Shape {
  char joker, must_match;
  int shortest, longest, span_step;
  bool palindromes;
};

// All moves keep the letters other than jokers, and are numbered from 0 to `count`.
class Moves {
 public:
  explicit Moves(const Shape& shape) : shape_(shape) {}

  int count(const std::string& seed) const { return 2 * side(seed) * side(seed) + side(seed) + 1; }

  // False if the move changes nothing or breaks the shape.
  bool apply(const std::string& seed, int move, std::string& moved) const {
    const int side = this->side(seed), cells = side - pads(), kind = move / (side * side);
    const int from = move % (side * side) / side, to = move % side;
    const char joker = shape_.joker;
    moved.assign(kPad, joker).append(seed, 0, cells).append(pads() - kPad, joker);
    std::string middle = shape_.palindromes && seed.size() % 2 ? seed.substr(cells, 1) : "";
    if (kind == 0) {
      if (moved[from] == moved[to]) return false;
      std::swap(moved[from], moved[to]);
    } else if (kind == 1) {  // A letter slides to another place, and may leave the seed.
      const char letter = moved[from];
      moved.erase(from, 1).insert(to, 1, letter);
    } else if (from == 0) {
      moved.insert(to + 1, 1, joker);
    } else if (!shape_.palindromes) {
      std::reverse(moved.begin(), moved.end());
    } else if (middle.empty() || middle[0] == joker) {
      middle.assign(middle.empty(), joker);
    }
    if (shape_.palindromes) moved += middle + std::string(moved.rbegin(), moved.rend());
    moved.erase(moved.find_last_not_of(joker) + 1).erase(0, moved.find_first_not_of(joker));
    const int span = int(moved.size());
    if (span < shape_.shortest || span > shape_.longest) return false;
    return (span - shape_.shortest) % shape_.span_step == 0 && moved != seed;
  }

 private:
  static constexpr int kPad = 2;
  int pads() const { return shape_.palindromes ? kPad : 2 * kPad; }
  int side(const std::string& seed) const {
    return int(seed.size()) / (shape_.palindromes ? 2 : 1) + pads();
  }
  const Shape shape_;
};

class FamilyWalk {
 public:
  struct Neighbour {
    double change;
    int member;
    std::string seed;
  };

  // `charge` is by overlap in half columns: a column counts whole where both seeds must match.
  FamilyWalk(const VectorKernels& kernels, const Shape& shape, int length, const double* charge,
             double credit, std::vector<std::string> members)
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
  std::vector<std::string> anneal(const std::vector<int>& movable, int steps, double temperature,
                                  u64 random_seed) {
    std::mt19937_64 random(random_seed);
    std::vector<std::string> best = members_;
    std::vector<double> own(members_.size(), NAN);
    std::string moved;
    double above_best = 0;
    for (int step = 0, tries = 0; step < steps && tries / 64 <= steps; ++tries) {
      if (tries % 4096 == 0) poll();
      const u64 draw = random();
      const int member = movable[(draw & 0xffff) * movable.size() >> 16];
      const int move = int((draw >> 16 & 0xffffff) * moves_.count(members_[member]) >> 24);
      if (!moves_.apply(members_[member], move, moved) || is_member(moved)) continue;
      if (own[member] != own[member]) own[member] = cost(member, masks_[member]);
      const SeedMasks masks = masks_of(moved);
      const double after = cost(member, masks), change = after - own[member];
      const double heat = temperature * (1 - 0.8 * step++ / steps);
      if (change > 0 && change > -heat * std::log(((draw >> 40) + 0.5) * 0x1p-24)) continue;
      members_[member] = moved, masks_[member] = masks;
      std::fill(own.begin(), own.end(), NAN);
      own[member] = after;
      if ((above_best += change) < 0 || std::isinf(temperature)) best = members_, above_best = 0;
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
  bool is_member(const std::string& seed) const {
    return std::find(members_.begin(), members_.end(), seed) != members_.end();
  }

  // The proxy sees only the first 64 positions.
  SeedMasks masks_of(const std::string& seed) const {
    SeedMasks masks{0, 0, int(std::min<std::size_t>(seed.size(), 64)),
                    length_ - int(seed.size()) + 1};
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
  std::vector<std::string> members_;
  std::vector<SeedMasks> masks_;
};

}  // namespace gpuseed
