// A random walk among families of one weight, towards one that misses no alignment of the target.
//
// It minimises the number of missed alignments that have the most mismatches allowed. One member
// moves at a time. If the others miss few enough alignments to list, a move is judged on that list,
// and otherwise by a set cover.
#pragma once
#include <cmath>
#include <random>

#include "../families/moves.hpp"
#include "../families/sample_walk.hpp"
#include "set_cover.hpp"

namespace gpuseed {

class LosslessWalk {
 public:
  LosslessWalk(const VectorKernels& kernels, const Shape& shape, const MismatchTarget& target,
               double temperature, u64 random_seed, Effort& effort)
      : kernels_(kernels),
        moves_(shape),
        target_(target),
        temperature_(temperature),
        random_(random_seed),
        effort_(effort),
        plane_of_(kSeedLetters, -1) {
    plane_of_[shape.must_match & (kSeedLetters - 1)] = 0;
  }

  // Walks until nothing is missed or the effort ends. Returns the last family, and its misses.
  std::pair<Family, double> run(Family members) {
    double missed = INFINITY;
    try {
      missed = count_by_cover(members, INFINITY);
      while (missed > 0) {
        std::swap(members[random_() % members.size()], members.back());
        if (members.size() > 1 && list_missed(Family(members.begin(), members.end() - 1))) {
          const AlignmentSample list{planes_.data(), ones_.data(), plane_of_.data(), slices_, 1,
                                     target_.length};
          SlicedSeed seed(kernels_, list);
          move(members.back(), missed, kMovesOnAList, [&](const std::string& moved, double limit) {
            return count_on_list(seed, moved, limit);
          });
        } else {
          Family next = members;
          move(members.back(), missed, kMovesByCover, [&](const std::string& moved, double limit) {
            next.back() = moved;
            return count_by_cover(next, limit);
          });
        }
      }
    } catch (const TooLarge&) {  // The effort is spent.
    }
    return {members, missed};
  }

 private:
  static constexpr int kMovesOnAList = 2000, kMovesByCover = 50;
  static constexpr int kStepsPerMove = 16, kWordsPerStep = 8;  // Costs, for the Effort.
  static constexpr int kSlice = 64 * kSliceWords, kMostSlices = 64;
  static constexpr double kHeatPerMiss = 0.01;

  // `missed_with(seed, limit)` may stop counting past the limit.
  template <class Count>
  void move(std::string& member, double& missed, int tries, Count missed_with) {
    for (std::string moved; tries > 0 && missed > 0; --tries) {
      effort_.spend(kStepsPerMove);
      const MoveDraw draw{random_()};
      const int number = draw.pick(draw.bits, draw.kMoveBits, moves_.count(member));
      if (!moves_.apply(member, number, moved)) continue;
      const double heat = temperature_ * (1 + kHeatPerMiss * missed);
      const double allowed = missed - heat * std::log(double(draw.level() + 1) * draw.kLevelUnit);
      const double after = missed_with(moved, allowed);
      if (after <= allowed) {
        member = moved;
        missed = after;
      }
    }
  }

  double count_by_cover(const Family& members, double limit) {
    double missed = 0;
    with_cover(members, target_, effort_, [&](auto cover) {
      cover.count([&](int mismatches, int free, double ways) {
        for (int more = 0; more < target_.mismatches - mismatches; ++more)
          ways *= (free - more) / (more + 1.0);
        missed += ways;
        return missed > limit;
      });
    });
    return missed;
  }

  // Lists the missed alignments as bit planes, or returns false if they are too many. The last
  // slice is filled up with perfect matches, which every seed hits.
  bool list_missed(const Family& members) {
    const std::size_t words = std::size_t(target_.length) * kSliceWords;
    int count = 0;
    planes_.clear();
    const bool is_full = with_cover(members, target_, effort_, [&](auto cover) {
      return cover.list([&](const std::vector<int>& mismatches) {
        if (count % kSlice == 0) planes_.resize(planes_.size() + words, ~u64(0));
        u64* const word = &planes_[count / kSlice * words + count % kSlice / 64];
        for (int column : mismatches) word[column * kSliceWords] &= ~(u64(1) << count % 64);
        ++count;
        return count == kMostSlices * kSlice;
      });
    });
    effort_.spend(count * target_.mismatches);
    slices_ = (count + kSlice - 1) / kSlice;
    ones_.resize(kMostSlices * kSliceWords, 1);
    return !is_full;
  }

  double count_on_list(SlicedSeed& seed, const std::string& spelled, double limit) {
    u64 all[kSliceWords], unused[kSliceWords];
    std::fill_n(all, kSliceWords, ~u64(0));
    seed.assign(spelled);
    double missed = 0;
    for (int slice = 0; slice < slices_ && missed <= limit; ++slice) {
      missed += double(seed.misses(slice, all, unused));
      effort_.spend(spelled.size() * (target_.length + 1 - spelled.size()) / kWordsPerStep);
    }
    return missed;
  }

  const VectorKernels& kernels_;
  const Moves moves_;
  const MismatchTarget& target_;
  const double temperature_;
  std::mt19937_64 random_;
  Effort& effort_;
  std::vector<int> plane_of_;
  std::vector<u64> planes_;
  std::vector<long long> ones_;
  int slices_ = 0;
};

}  // namespace gpuseed
