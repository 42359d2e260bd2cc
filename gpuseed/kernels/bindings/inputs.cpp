// Copies rules, chains, spaces and sources from Python, and checks each of them once.
#include "../cpu/automata/sources.hpp"
#include "../cpu/sweeps/chain.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

// These limits keep the kernels' indices and sums of scores from overflowing.
constexpr int kMostTrackerStates = 1 << 21, kMostLetters = 4096, kMostPeriod = 1 << 28;
constexpr int kMostStates = 1 << 28, kThresholdLimit = 1 << 29, kGainLimit = 1 << 20;
constexpr u64 kShardLimit = 1ull << 56;

// Whether every edge leads to a state, and those of kHit lead back to it.
bool has_valid_edges(const int* next, std::size_t states, std::size_t letters) {
  for (std::size_t at = 0; at < states * letters; ++at)
    if (std::size_t(next[at]) >= (at < letters ? kHit + 1 : states)) return false;
  return true;
}

// Kernels call this without the GIL, once for each set of spans that they meet.
TrackerTable fetch_tracker(const nb::callable& make, const std::vector<int>& spans) {
  const nb::gil_scoped_acquire acquired;
  const auto table = nb::cast<In<int, 2>>(make(spans));
  const std::size_t states = table.shape(0), events = table.shape(1);
  require(states >= 2 && states <= kMostTrackerStates && events == kFirstHitEvent + spans.size(),
          "bad tracker shape");
  require(has_valid_edges(table.data(), states, events), "bad tracker edge");
  return copy_of<int>(table);
}

Rule make_rule(In<u8, 2> fit, In<int, 2> gain, int tolerance, int threshold, int coverage,
               bool has_one_match, int must_match, In<bool, 1> matches, In<bool, 1> picked,
               In<bool, 1> gaps, In<bool, 1> open_starts, nb::callable tracker_table,
               bool one_hit_is_enough, bool plain, int longest, int max_states) {
  const std::size_t letters = matches.size();
  require(
      letters > 0 && letters <= kMostLetters && picked.size() == letters && gaps.size() == letters,
      "bad number of letters");
  require(fit.shape(0) == kSeedLetters && fit.shape(1) == letters &&
              gain.shape(0) == kSeedLetters && gain.shape(1) == letters,
          "bad rule shape");
  require(open_starts.size() > 0 && open_starts.size() <= kMostPeriod, "bad period");
  require(coverage >= 0 && tolerance >= 0 && max_states >= 2 && max_states <= kMostStates &&
              threshold > -kThresholdLimit && threshold < kThresholdLimit,
          "bad rule");
  for (std::size_t at = 0; at < gain.size(); ++at)
    require(gain.data()[at] > -kGainLimit && gain.data()[at] < kGainLimit, "bad score");
  Rule rule;
  rule.letters = int(letters);
  rule.fit = copy_of<u8>(fit);
  rule.gain = copy_of<int>(gain);
  rule.tolerance = tolerance;
  rule.threshold = threshold;
  rule.is_scored = threshold > 0 || rule.gain != std::vector<int>(gain.size());
  rule.coverage = coverage;
  rule.has_one_match = has_one_match;
  rule.must_match = must_match;
  rule.matches = copy_of<u8>(matches);
  rule.picked = copy_of<u8>(picked);
  rule.gaps = copy_of<u8>(gaps);
  rule.open_starts = copy_of<u8>(open_starts);
  rule.tracker_table = [make = std::make_shared<nb::callable>(tracker_table)](const auto& spans) {
    return fetch_tracker(*make, spans);
  };
  rule.one_hit_is_enough = one_hit_is_enough;
  rule.plain = plain;
  rule.longest = longest;
  rule.max_states = max_states;
  return rule;
}

Chain make_chain(int letters, In<int, 1> columns, In<int, 2> layers, In<int, 1> row_edges,
                 In<int, 1> edge_tap, In<int, 2> taps, In<double, 1> edge_weight,
                 In<double, 1> memoryless, In<int, 2> steps, In<float, 1> factors, int fused_width,
                 In<double, 1> bound_weights) {
  Chain chain;
  chain.letters = letters;
  chain.columns = copy_of<int>(columns);
  chain.layers = copy_of<int>(layers);
  chain.row_edges = copy_of<int>(row_edges);
  chain.edge_tap = copy_of<int>(edge_tap);
  chain.taps = copy_of<int>(taps);
  chain.edge_weight = copy_of<double>(edge_weight);
  chain.memoryless = copy_of<double>(memoryless);
  chain.steps = copy_of<int>(steps);
  chain.factors = copy_of<float>(factors);
  chain.fused_width = fused_width;
  chain.bound_weights = copy_of<double>(bound_weights);
  chain.finish();
  return chain;
}

Space make_space(In<u64, 2> segments, In<u8, 1> symbols, bool palindromes) {
  Space space;
  space.segments = copy_of<u64>(segments);
  space.symbols = copy_of<u8>(symbols);
  space.palindromes = palindromes;
  space.finish();
  return space;
}

void adopt(CompilingSource& source, const Rule& rule, std::size_t size) {
  source.rule = rule;
  source.letters = rule.letters;
  source.max_cells = std::size_t(rule.max_states) * kCellsPerState;
  source.size = size;
}

SeedSource seed_source(In<u8, 2> text, const Rule& rule) {
  SeedSource source;
  adopt(source, rule, text.shape(0));
  source.text = copy_of<char>(text);
  source.width = text.shape(1);
  u8 all = 0;
  for (u8 letter : source.text) all |= letter;
  require(source.width > 0 && all < kSeedLetters, "seeds must be spelled in ASCII");
  return source;
}

RangeSource range_source(std::shared_ptr<Space> space, const Rule& rule, u64 start, u64 stop,
                         u64 shard, u64 shards, bool one_per_pair) {
  require(space && start <= stop && shard < shards && shards < kShardLimit &&
              stop / kShardBlock <= space->size() / kShardBlock / shards + 1,
          "bad range");
  require(start == stop || shard_index(stop - 1, shard, shards) < space->size(), "bad range");
  RangeSource source;
  adopt(source, rule, stop - start);
  source.space = space;
  source.start = start;
  source.shard = shard;
  source.shards = shards;
  source.one_per_pair = one_per_pair;
  return source;
}

BatchSource batch_source(In<int, 3> next, In<int, 1> sizes, int max_states) {
  require(sizes.size() == next.shape(0) && next.shape(2) > 0 && max_states > 0, "bad batch shape");
  BatchSource source;
  source.next = copy_of<int>(next);
  source.sizes = copy_of<int>(sizes);
  source.size = sizes.size();
  source.capacity = next.shape(1);
  source.letters = int(next.shape(2));
  source.max_cells = std::size_t(max_states) * kCellsPerState;
  for (int size : source.sizes)
    require(size >= 2 && std::size_t(size) <= source.capacity, "bad state count");
  source.each([](std::size_t, const Automaton& automaton) {
    require(has_valid_edges(automaton.next, automaton.states, automaton.letters), "bad edge");
  });
  return source;
}

}  // namespace

void bind_inputs(nb::module_& module) {
  nb::class_<Rule>(module, "Rule");
  nb::class_<Chain>(module, "Chain");
  nb::class_<Space>(module, "Space");
  nb::class_<Source>(module, "Source");
  nb::class_<CompilingSource, Source>(module, "CompilingSource");
  nb::class_<SeedSource, CompilingSource>(module, "SeedSource");
  nb::class_<RangeSource, CompilingSource>(module, "RangeSource");
  nb::class_<BatchSource, Source>(module, "BatchSource");
  using namespace nb::literals;
  module.def("make_rule", make_rule, "fit"_a, "gain"_a, "tolerance"_a, "threshold"_a, "coverage"_a,
             "has_one_match"_a, "must_match"_a, "matches"_a, "picked"_a, "gaps"_a, "open_starts"_a,
             "tracker_table"_a, "one_hit_is_enough"_a, "plain"_a, "longest"_a, "max_states"_a);
  module.def("make_chain", make_chain);
  module.def("make_space", make_space);
  module.def("seed_source", seed_source);
  module.def("range_source", range_source);
  module.def("batch_source", batch_source);
}

}  // namespace gpuseed
