// Counts the sampled alignments that each seed finds, when a hit must be a minimizer.
//
// All seeds see a sample before the next is drawn. The hits that count go through the rule's
// tracker and its coverage, as in compiler.hpp.
#pragma once
#include <exception>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "minimizers.hpp"
#include "../automata/sources.hpp"

namespace gpuseed {

class Sampler {
 public:
  // `sources` gives the alphabet's letter for each class of the rule.
  Sampler(const SeedSource& seeds, int window, Sequences sequences, std::vector<int> sources,
          u64 random_seed)
      : rule_(seeds.rule),
        window_(window),
        sequences_(sequences),
        sources_(std::move(sources)),
        random_{scrambled(random_seed)} {
    for (std::size_t row = 0; row < seeds.size; ++row)
      families_.push_back(prepare(seeds.seed(row)));
  }

  int letters() const { return rule_.letters; }

  // Each thread draws from its own copy of `columns`.
  template <class Columns>
  std::vector<long long> count(const Columns& columns, u64 samples, int threads) const {
    std::vector<long long> found(families_.size());
    std::atomic<u64> next_block{0};
    std::mutex lock;
    std::exception_ptr failure;
    const auto work = [&, flag = stop_flag] {
      stop_flag = flag;
      try {
        const std::vector<long long> own =
            sequences_ == kColumnsOnly
                ? count_blocks(columns, ColumnHits(rule_, window_), samples, next_block)
                : count_blocks(columns, SequenceHits(rule_, window_, sequences_, sources_), samples,
                               next_block);
        const std::lock_guard<std::mutex> held(lock);
        for (std::size_t row = 0; row < found.size(); ++row) found[row] += own[row];
      } catch (...) {
        const std::lock_guard<std::mutex> held(lock);
        failure = std::current_exception();
      }
    };
    std::vector<std::thread> helpers;
    try {
      while (helpers.size() + 1 < std::min<u64>(threads, samples / kBlock))
        helpers.emplace_back(work);
    } catch (const std::system_error&) {  // Those that did start will do it all.
    }
    work();
    for (std::thread& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
    return found;
  }

 private:
  static constexpr u64 kBlock = 256;
  static constexpr int kShortestPrefix = 200, kGrowth = 4;

  struct Member {
    std::string text;
    int event;
    std::vector<u64> not_rejected;  // [letter]: a bit for each of the first 64 positions.
  };
  struct Family {
    std::vector<Member> members;  // Longest first.
    const TrackerTable* tracker;
    int events;
  };

  Family prepare(std::string_view seed) {
    Members members;
    split_members(seed, rule_.longest, members);
    // A fixed order, since a member's ranks depend on its place.
    std::sort(members.begin(), members.end(), [](auto one, auto other) {
      return one.size() != other.size() ? one.size() > other.size() : one < other;
    });
    Family family;
    std::vector<int> spans;
    for (std::string_view text : members) {
      require(sequences_ == kColumnsOnly || text.size() <= 32, "a word must fit 64 bits");
      if (spans.empty() || spans.back() != int(text.size())) spans.push_back(int(text.size()));
      Member member{std::string(text), kFirstHitEvent + int(spans.size()) - 1, {}};
      member.not_rejected.resize(rule_.letters);
      for (int letter = 0; letter < rule_.letters; ++letter)
        for (std::size_t at = 0; at < std::min<std::size_t>(text.size(), 64); ++at)
          if (rule_.fit[text[at] * rule_.letters + letter] != kRejects)
            member.not_rejected[letter] |= 1ull << at;
      family.members.push_back(std::move(member));
    }
    auto& tracker = trackers_[spans];
    if (!tracker) tracker = std::make_shared<TrackerTable>(rule_.tracker_table(spans));
    family.tracker = tracker.get();
    family.events = kFirstHitEvent + int(spans.size());
    return family;
  }

  template <class Columns, class Hits>
  std::vector<long long> count_blocks(Columns columns, Hits hits, u64 samples,
                                      std::atomic<u64>& next_block) const {
    std::vector<long long> found(families_.size());
    std::vector<int> prefixes{columns.length()}, waiting, missing;
    while (prefixes.back() / kGrowth >= kShortestPrefix)
      prefixes.push_back(prefixes.back() / kGrowth);
    std::vector<u8> covered;
    for (u64 first; (first = next_block++ * kBlock) < samples;)
      for (u64 sample = first; sample < std::min(first + kBlock, samples); ++sample) {
        const RandomStream random = random_.branch(sample);
        columns.start(sample, random.branch(0));
        waiting.resize(families_.size());
        std::iota(waiting.begin(), waiting.end(), 0);
        // A longer prefix only for the seeds that have not found a shorter one.
        for (auto size = prefixes.rbegin(); size != prefixes.rend() && !waiting.empty(); ++size) {
          hits.load(columns.first(*size), random.branch(1));
          missing.clear();
          for (int row : waiting) {
            poll();
            if (finds(families_[row], hits, covered)) ++found[row];
            else missing.push_back(row);
          }
          waiting.swap(missing);
        }
      }
    return found;
  }

  template <class Hits>
  bool finds(const Family& family, Hits& hits, std::vector<u8>& is_covered) const {
    const std::vector<Member>& members = family.members;
    if (members.empty()) return false;
    for (std::size_t slot = 0; slot < members.size(); ++slot)
      hits.find(slot, members[slot].text, members[slot].not_rejected.data());
    if (rule_.coverage) is_covered.assign(hits.columns(), 0);
    int covered = 0, state = kStart;
    const auto cover = [&](int column) { covered += !is_covered[column], is_covered[column] = 1; };
    const int* const tracker = family.tracker->data();
    const int shortest = int(members.back().text.size());

    for (int end = 0; end < hits.positions() && hits.is_settled(end); ++end) {
      state = tracker[state * family.events + rule_.gaps[hits.letter(end)]];
      for (std::size_t slot = 0; slot < members.size(); ++slot) {
        const std::string& text = members[slot].text;
        const int span = int(text.size()), start = end - span + 1;
        if (start < 0 || !hits.counts(slot, start)) continue;
        if (!rule_.picked[hits.letter(start + shortest - 1)]) continue;
        if (!rule_.open_starts[start % rule_.open_starts.size()]) continue;
        state = tracker[state * family.events + members[slot].event];
        if (covered < rule_.coverage) covered = std::max(0, covered - hits.link_cost(start, span));
        for (int offset = 0; covered < rule_.coverage && offset < span; ++offset)
          if (text[offset] == rule_.must_match) hits.under(start, span, offset, cover);
      }
      if (state == kHit && covered >= rule_.coverage) return true;
    }
    return false;
  }

  const Rule rule_;
  const int window_;
  const Sequences sequences_;
  const std::vector<int> sources_;
  const RandomStream random_;
  std::map<std::vector<int>, std::shared_ptr<TrackerTable>> trackers_;
  std::vector<Family> families_;
};

}  // namespace gpuseed
