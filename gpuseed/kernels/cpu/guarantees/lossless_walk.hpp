// A random walk among families of one weight, towards one that misses no alignment of the target.
//
// It counts the missed alignments that have the most mismatches. One member moves at a time. If
// the others miss few enough to list, a move is judged on that list, and otherwise by a set cover.
#pragma once
#include <cmath>
#include <random>

#include "../families/moves.hpp"
#include "../families/sample_walk.hpp"
#include "set_cover.hpp"

namespace gpuseed {

class LosslessWalk {
 public:
  using Family = std::vector<std::string>;

  LosslessWalk(const VectorKernels& kernels, const Shape& shape, const MismatchTarget& target,
               double temperature, u64 random_seed, Effort& effort)
      : kernels_(kernels),
        moves_(shape),
        target_(target),
        temperature_(temperature),
        random_(random_seed),
        effort_(effort),
        plane_of_(kSeedLetters, -1) {
    plane_of_[shape.must_match & 127] = 0;
  }

  // Walks until nothing is missed or the effort ends. Returns the last family, and what it misses.
  std::pair<Family, double> run(Family members) {
    double missed = INFINITY;
    try {
      missed = counted(members, INFINITY);
      while (missed > 0) {
        std::swap(members[random_() % members.size()], members.back());
        if (members.size() > 1 && list_missed(Family(members.begin(), members.end() - 1))) {
          const AlignmentSample list{planes_.data(), ones_.data(), plane_of_.data(), slices_, 1,
                                     target_.length};
          SlicedSeed seed(kernels_, list);
          move(members.back(), missed, kMovesOnAList,
               [&](const std::string& moved, double limit) { return on_list(seed, moved, limit); });
        } else {
          Family next = members;
          move(members.back(), missed, kMovesWithoutOne,
               [&](const std::string& moved, double limit) {
                 next.back() = moved;
                 return counted(next, limit);
               });
        }
      }
    } catch (const TooLarge&) {
    }
    return {members, missed};
  }

 private:
  static constexpr int kMovesOnAList = 2000, kMovesWithoutOne = 50;
  static constexpr int kSlice = 64 * kSliceWords, kMostSlices = 64;
  static constexpr double kHeatPerMiss = 0.01;

  // `missed_with(seed, limit)` may stop counting past the limit.
  template <class Count>
  void move(std::string& member, double& missed, int tries, Count missed_with) {
    for (std::string moved; tries > 0 && missed > 0; --tries) {
      effort_.spend(16);
      const u64 draw = random_();
      if (!moves_.apply(member, int((draw & 0xffffff) * moves_.count(member) >> 24), moved))
        continue;
      const double heat = temperature_ * (1 + kHeatPerMiss * missed);
      const double allowed = missed - heat * std::log(((draw >> 40) + 1) * 0x1p-24);
      const double after = missed_with(moved, allowed);
      if (after <= allowed) member = moved, missed = after;
    }
  }

  double counted(const Family& members, double limit) {
    double missed = 0;
    with_cover(members, target_, effort_, [&](auto cover) {
      cover.count([&](int mismatches, int free, double ways) {
        for (int more = 0; more < target_.mismatches - mismatches; ++more)
          ways *= (free - more) / (more + 1.0);
        return (missed += ways) > limit;
      });
    });
    return missed;
  }

  // False if they are too many. The last slice is filled up with alignments that every seed hits.
  bool list_missed(const Family& members) {
    const std::size_t words = std::size_t(target_.length) * kSliceWords;
    int count = 0;
    planes_.clear();
    const bool is_full = with_cover(members, target_, effort_, [&](auto cover) {
      return cover.list([&](const std::vector<int>& mismatches) {
        if (count % kSlice == 0) planes_.resize(planes_.size() + words, ~u64(0));
        u64* const word = &planes_[count / kSlice * words + count % kSlice / 64];
        for (int column : mismatches) word[column * kSliceWords] &= ~(u64(1) << count % 64);
        return ++count == kMostSlices * kSlice;
      });
    });
    effort_.spend(count * target_.mismatches);
    slices_ = (count + kSlice - 1) / kSlice;
    ones_.resize(kMostSlices * kSliceWords, 1);
    return !is_full;
  }

  double on_list(SlicedSeed& seed, const std::string& spelled, double limit) {
    u64 all[kSliceWords], unused[kSliceWords];
    std::fill_n(all, kSliceWords, ~u64(0));
    seed.assign(spelled);
    double missed = 0;
    for (int slice = 0; slice < slices_ && missed <= limit; ++slice) {
      missed += double(seed.misses(slice, all, unused));
      effort_.spend(spelled.size() * (target_.length + 1 - spelled.size()) / 8);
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
