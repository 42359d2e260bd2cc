// A random walk among families, guided by how many alignments of a weighted sample they miss.
//
// The sample is cut into slices, each an estimate of the miss on its own. A slice is bit-sliced:
// planes[slice][plane][column][word] has a bit for each alignment, set where that plane's seed
// letter accepts the column. The alignments of one word share a weight.
//
// A move is judged on one slice after another, and most are so bad that a few slices reject them.
#pragma once
#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "../runtime.hpp"
#include "../vectors/vector_kernels.hpp"
#include "moves.hpp"

namespace gpuseed {

struct AlignmentSample {
  const u64* planes;
  const long long* weights;  // [slice][word]
  const int* plane_of;       // Each seed letter's plane, or negative if it accepts every column.
  int slices, plane_count, length;
};

// A seed, stored as the offsets in a slice of the columns that it reads at its first start.
class SlicedSeed {
 public:
  SlicedSeed(const VectorKernels& kernels, const AlignmentSample& sample)
      : kernels_(kernels), sample_(sample) {}

  void assign(const std::string& seed) {
    starts_ = sample_.length - int(seed.size()) + 1;
    terms_ = 0;
    for (std::size_t at = 0; at < seed.size(); ++at) {
      const int plane = sample_.plane_of[seed[at] & (kSeedLetters - 1)];
      offsets_[terms_] = (plane * sample_.length + int(at)) * kSliceWords;
      terms_ += plane >= 0;
    }
  }

  // Writes the alignments that the seed misses. Returns the weight of those that are also `among`.
  long long misses(int slice, const u64* among, u64* missed) const {
    const std::size_t words = std::size_t(slice) * kSliceWords;
    const u64* planes = sample_.planes + words * sample_.plane_count * sample_.length;
    return kernels_.slice_misses(planes, offsets_, terms_, starts_, among, sample_.weights + words,
                                 missed);
  }

 private:
  const VectorKernels& kernels_;
  const AlignmentSample& sample_;
  int offsets_[kMaxSpan + 1], terms_ = 0, starts_ = 0;
};

struct WalkSettings {
  int first_slice, slices;  // The part of the sample that is used. It wraps around.
  double effort;            // In slices evaluated.
  // The temperature is steered so that the share of accepted moves goes from the first of these to
  // the last. With 0, only gains are accepted.
  double first_acceptance, last_acceptance;
  double margin;  // A move is rejected once it trails by this many standard errors.
  double growth;  // The factor by which the family's automaton may grow, roughly.
  u64 random_seed;
};

class SampleWalk {
 public:
  SampleWalk(const VectorKernels& kernels, const AlignmentSample& sample, const Shape& shape,
             const WalkSettings& settings, Family members)
      : sample_(sample),
        settings_(settings),
        must_match_(shape.must_match),
        moves_(shape),
        seed_(kernels, sample),
        members_(std::move(members)),
        missed_(members_.size() + 1, std::vector<u64>(std::size_t(settings.slices) * kSliceWords)),
        weight_(settings.slices),
        moved_weight_(settings.slices) {
    for (std::size_t member = 0; member < members_.size(); ++member) {
      seed_.assign(members_[member]);
      for (int at = 0; at < settings.slices; ++at) weight_[at] = weight_with(member, at);
      missed_[member].swap(missed_.back());
      poll();
    }
  }

  // The `count` families of the walk that miss the least, best first.
  std::vector<Family> run(const std::vector<int>& movable, std::size_t count) {
    std::mt19937_64 random(settings_.random_seed);
    std::map<long long, Family> best = {{total(), members_}};
    std::string moved;
    double temperature = 0, acceptance = 0, spare_states = 0;
    for (const std::string& seed : members_)
      spare_states += (settings_.growth - 1) * states_of(seed);
    for (u64 tries = 0; effort_ < settings_.effort; ++tries) {
      if (tries % kTriesPerPoll == 0) {
        poll();
        const double share = effort_ / settings_.effort;
        const double root = std::sqrt(settings_.first_acceptance) * (1 - share) +
                            std::sqrt(settings_.last_acceptance) * share;
        acceptance = root * root;
      }
      effort_ += kEffortOfAMove;
      const MoveDraw draw{random()};
      const int member = draw.member(movable), move = draw.move(moves_.count(members_[member]));
      if (!moves_.apply(members_[member], move, moved)) continue;
      if (std::find(members_.begin(), members_.end(), moved) != members_.end()) continue;
      const double more_states = states_of(moved) - states_of(members_[member]);
      if (more_states > 0 && more_states > spare_states) continue;
      if (temperature == 0 && acceptance > 0) temperature = kFirstTemperature * noise_;
      const double allowed = -temperature * std::log(float(draw.level() + 1) * draw.kLevelUnit);
      temperature *= 1 + kThermostat * acceptance;
      if (!is_acceptable(member, moved, allowed)) continue;
      temperature *= 1 - kThermostat;
      spare_states -= more_states;
      members_[member] = moved;
      missed_[member].swap(missed_.back());
      weight_.swap(moved_weight_);
      first_ = int(draw.bits % settings_.slices);
      if (best.size() < count || total() < best.rbegin()->first) best.emplace(total(), members_);
      if (best.size() > count) best.erase(std::prev(best.end()));
    }
    std::vector<Family> families;
    for (auto& [weight, family] : best) families.push_back(std::move(family));
    return families;
  }

 private:
  static constexpr double kEffortOfAMove = 0.25;
  static constexpr double kFirstTemperature = 0.05;          // In standard deviations of one slice.
  static constexpr double kThermostat = 0.02;                // By how much an accepted move cools.
  static constexpr double kOldNoise = 0.9, kNewNoise = 0.1;  // The weights of a running mean.
  static constexpr int kTriesPerPoll = 256;

  // A rough size of the seed's automaton, which doubles with each letter that is not a must-match.
  double states_of(const std::string& seed) const {
    return std::ldexp(1.0, int(seed.size() - std::count(seed.begin(), seed.end(), must_match_)));
  }

  long long total() const {
    long long sum = 0;
    for (long long weight : weight_) sum += weight;
    return sum;
  }

  // The weight that the family misses in a slice, with `seed_` in place of that member.
  long long weight_with(std::size_t member, int at) {
    u64 among[kSliceWords];
    std::fill_n(among, kSliceWords, ~u64(0));
    const std::size_t first = std::size_t(at) * kSliceWords;
    for (std::size_t other = 0; other < members_.size(); ++other)
      if (other != member)
        for (int word = 0; word < kSliceWords; ++word) among[word] &= missed_[other][first + word];
    const int slice = (settings_.first_slice + at) % sample_.slices;
    return seed_.misses(slice, among, &missed_.back()[first]);
  }

  // Whether the move adds less than `allowed` to what a slice misses, on average.
  bool is_acceptable(int member, const std::string& moved, double allowed) {
    seed_.assign(moved);
    const int slices = settings_.slices;
    const double margin = settings_.margin * noise_;
    double sum = 0, squares = 0;
    for (int done = 1, at = first_; done <= slices; ++done, at = at + 1 < slices ? at + 1 : 0) {
      ++effort_;
      moved_weight_[at] = weight_with(member, at);
      const double change = double(moved_weight_[at] - weight_[at]);
      sum += change;
      squares += change * change;
      const double excess = sum - allowed * done;
      const double variance = margin * margin * done * (slices - done) / slices;
      if (noise_ > 0 && excess > 0 && excess * excess > variance) return false;
    }
    const double spread = std::sqrt(std::max(squares - sum * sum / slices, 0.0) / slices);
    noise_ = noise_ == 0 ? spread : kOldNoise * noise_ + kNewNoise * spread;
    return sum < allowed * slices;
  }

  const AlignmentSample& sample_;
  const WalkSettings settings_;
  const char must_match_;
  const Moves moves_;
  SlicedSeed seed_;
  Family members_;
  std::vector<std::vector<u64>> missed_;  // By member, and last for the move that is being judged.
  std::vector<long long> weight_, moved_weight_;  // By slice: what the family misses.
  double noise_ = 0;  // The standard deviation of a move's change, in one slice.
  double effort_ = 0;
  int first_ = 0;  // The slice that judges a move first.
};

}  // namespace gpuseed
