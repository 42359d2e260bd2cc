// Runs a pipeline on many pairs, on several threads, and counts the pairs that each seed reports.
#pragma once
#include <exception>
#include <map>
#include <mutex>
#include <numeric>
#include <thread>

#include "../automata/sources.hpp"
#include "pipeline.hpp"

namespace gpuseed {

class Tally {
 public:
  const Rule rule;
  std::vector<PatternFamily> families;

  explicit Tally(const SeedSource& seeds) : rule(seeds.rule) {
    for (std::size_t row = 0; row < seeds.size; ++row) families.push_back(prepare(seeds.seed(row)));
  }

  // [seed]. Each thread works on its own copy of the source and of the pipeline.
  template <class Pairs, class Steps>
  std::vector<long long> count(const Pairs& source, const Steps& pipeline, u64 pairs,
                               RandomStream random, int threads) const {
    std::vector<long long> found(families.size());
    std::atomic<u64> next_block{0};
    std::mutex lock;
    std::exception_ptr failure;
    const auto work = [&, flag = stop_flag] {
      stop_flag = flag;
      try {
        const auto own = count_blocks(source, pipeline, pairs, random, next_block);
        const std::lock_guard<std::mutex> held(lock);
        for (std::size_t row = 0; row < found.size(); ++row) found[row] += own[row];
      } catch (...) {
        const std::lock_guard<std::mutex> held(lock);
        failure = std::current_exception();
      }
    };
    std::vector<std::thread> helpers;
    try {
      while (helpers.size() + 1 < std::min<u64>(threads, pairs / kPairsPerBlock))
        helpers.emplace_back(work);
    } catch (const std::system_error&) {  // The threads that did start will do all the work.
    }
    work();
    for (std::thread& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
    return found;
  }

 private:
  static constexpr u64 kPairsPerBlock = 256;
  // A long pair is tried in prefixes, each so many times as long as the one before.
  static constexpr int kShortestPrefix = 200, kGrowth = 4;

  PatternFamily prepare(std::string_view seed) {
    Members members;
    split_members(seed, rule.longest, members);
    // A member's random ranks depend on its place, so the order must not depend on the spelling.
    std::sort(members.begin(), members.end(), [](auto one, auto other) {
      return one.size() != other.size() ? one.size() > other.size() : one < other;
    });
    PatternFamily family;
    std::vector<int> spans;
    for (std::string_view member : members) {
      if (spans.empty() || spans.back() != int(member.size())) spans.push_back(int(member.size()));
      family.members.emplace_back(member, rule);
      family.hit_event.push_back(kFirstHitEvent + int(spans.size()) - 1);
    }
    auto& tracker = trackers_[spans];
    if (!tracker) tracker = std::make_shared<TrackerTable>(rule.tracker_table(spans));
    family.tracker = tracker.get();
    family.events = kFirstHitEvent + int(spans.size());
    for (int state = 0; state < int(tracker->size()) / family.events; ++state)
      for (int event = 0; event < kFirstHitEvent; ++event)
        family.counts_positions |= (*tracker)[state * family.events + event] != state;
    return family;
  }

  template <class Pairs, class Steps>
  std::vector<long long> count_blocks(Pairs source, Steps pipeline, u64 pairs, RandomStream random,
                                      std::atomic<u64>& next_block) const {
    std::vector<long long> found(families.size());
    std::vector<int> prefixes{source.length()}, waiting, missing;
    while (prefixes.back() / kGrowth >= kShortestPrefix)
      prefixes.push_back(prefixes.back() / kGrowth);
    for (u64 first = next_block++ * kPairsPerBlock; first < pairs;
         first = next_block++ * kPairsPerBlock)
      for (u64 number = first; number < std::min(first + kPairsPerBlock, pairs); ++number) {
        const RandomStream own = random.branch(number);
        source.start(number, own);
        waiting.resize(families.size());
        std::iota(waiting.begin(), waiting.end(), 0);
        // Only the seeds that have missed one prefix go on to the next.
        for (auto size = prefixes.rbegin(); size != prefixes.rend() && !waiting.empty(); ++size) {
          pipeline.anchors.load(source.first(*size), own.branch(1));
          missing.clear();
          for (int row : waiting) {
            poll();
            if (pipeline.run(families[row]).is_reported) ++found[row];
            else missing.push_back(row);
          }
          waiting.swap(missing);
        }
      }
    return found;
  }

  std::map<std::vector<int>, std::shared_ptr<TrackerTable>> trackers_;  // By the members' spans.
};

}  // namespace gpuseed
