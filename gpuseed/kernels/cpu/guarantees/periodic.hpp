// Searches for the blocks that periodic lossless seeds repeat.
//
// A block is a bit set of residues: the positions of the # in one period. It is valid if no k of
// its rotations together cover all residues. Any stretch of its repetition is then lossless
// wherever it has a whole period of starts. A subset of a valid block is valid.
#pragma once
#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "placements.hpp"

namespace gpuseed {

class BlockSearch {
 public:
  // Blocks are judged by the heaviest stretch of `span` in the repetition of any multiple of them.
  // A multiple is the block with each residue multiplied by a number coprime to the period.
  BlockSearch(int period, int mismatches, int span, Effort& effort)
      : period_(period),
        mismatches_(mismatches),
        span_(span),
        all_(~u64(0) >> (64 - period)),
        effort_(effort) {}

  // Up to `count` of the best valid unions of `parts` that a walk meets before its effort ends.
  // Each turn drops a few parts at random, and then adds all others that keep the block valid.
  std::vector<u64> run(std::vector<u64> parts, std::size_t count, u64 random_seed) {
    std::mt19937_64 random(random_seed);
    u64 block = 0;
    int weight = 0;
    try {
      for (std::size_t turn = 0; turn < parts.size() * parts.size() * parts.size(); ++turn) {
        // Not std::shuffle, whose result depends on the library.
        for (std::size_t at = 1; at < parts.size(); ++at)
          std::swap(parts[at], parts[random() % (at + 1)]);
        u64 next = block;
        int next_weight = 0;
        int drops = 1 + __builtin_ctzll(random() | 1 << (kMostDrops - 1));
        for (auto part = parts.rbegin(); part != parts.rend() && drops > 0; ++part) {
          if (next & *part) --drops;
          next &= ~*part;
        }
        for (u64 part : parts)
          if (!(block & part) && is_valid(next | part)) {
            next |= part;
            next_weight = weigh_and_keep(next, count);
          }
        effort_.spend(parts.size());
        if (next_weight >= weight ||
            random() % (next_weight ? kOddsOfLighter : kOddsOfNoneAdded) == 0) {
          block = next;
          weight = next_weight;
        }
      }
    } catch (const TooLarge&) {  // The effort is spent.
    }
    return best_;
  }

 private:
  // A turn that loses weight is accepted one time in this many.
  static constexpr int kOddsOfLighter = 8, kOddsOfNoneAdded = 16;
  static constexpr int kMostDrops = 4;

  int weigh_and_keep(u64 block, std::size_t count) {
    const int weight = stretch_weight(block);
    if (weight > best_weight_) {
      best_.clear();
      best_weight_ = weight;
    }
    const bool is_new = std::find(best_.begin(), best_.end(), block) == best_.end();
    if (weight == best_weight_ && is_new && best_.size() < count) best_.push_back(block);
    return weight;
  }

  int stretch_weight(u64 block) {
    const u64 rest = (u64(1) << span_ % period_) - 1;
    int most = 0;
    for (int unit = 1; unit <= (period_ + 1) / 2; ++unit) {  // The others give mirror images.
      if (std::gcd(unit, period_) > 1) continue;
      u64 multiple = 0;
      for (u64 left = block; left; left &= left - 1)
        multiple |= u64(1) << __builtin_ctzll(left) * unit % period_;
      for (u64 left = multiple; left; left &= left - 1) {
        const u64 from_here = rotated(multiple, (period_ - __builtin_ctzll(left)) % period_);
        most = std::max(most, count_bits(from_here & rest));
      }
    }
    effort_.spend(period_ * count_bits(block));
    return span_ / period_ * count_bits(block) + most;
  }

  bool is_valid(u64 block) {
    u64 mirror = 0;
    for (int at = 0; at < period_; ++at) mirror |= (block >> at & 1) << (period_ - at) % period_;
    for (int by = 0; by < period_; ++by) {
      rotations_[by] = rotated(block, by);
      covering_[by] = rotated(mirror, by);
    }
    effort_.spend(period_);
    // Any cover can be rotated so that it holds the block itself.
    return !can_cover(all_ & ~block, all_ & ~u64(1), mismatches_ - 1);
  }

  u64 rotated(u64 block, int by) const {
    return by == 0 ? block : (block << by | block >> (period_ - by)) & all_;
  }

  bool can_cover(u64 residues, u64 allowed, int left) {
    if (!residues) return true;
    if (left <= 1) {
      for (; residues && allowed; residues &= residues - 1)
        allowed &= covering_[__builtin_ctzll(residues)];
      return left == 1 && allowed;
    }
    const int needed = count_bits(residues) - (left - 1) * count_bits(rotations_[0]);
    u64 choices = allowed & covering_[__builtin_ctzll(residues)];
    effort_.spend(2 * count_bits(choices));
    for (; choices; choices &= choices - 1) {
      const int by = __builtin_ctzll(choices);
      allowed &= ~(u64(1) << by);
      if (count_bits(residues & rotations_[by]) < needed) continue;
      if (can_cover(residues & ~rotations_[by], allowed, left - 1)) return true;
    }
    return false;
  }

  const int period_, mismatches_, span_;
  const u64 all_;
  Effort& effort_;
  std::vector<u64> best_;
  int best_weight_ = 0;
  u64 rotations_[64];
  u64 covering_[64];  // By residue: the rotations that hold it.
};

}  // namespace gpuseed
