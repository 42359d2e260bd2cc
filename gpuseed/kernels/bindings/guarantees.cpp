// The bindings of the kernels for a bounded number of mismatches. _native.pyi documents them.
#include <nanobind/stl/optional.h>

#include "../cpu/guarantees/lossless.hpp"
#include "../cpu/guarantees/lossless_walk.hpp"
#include "../cpu/guarantees/periodic.hpp"
#include "../cpu/guarantees/set_cover.hpp"
#include "../cpu/guarantees/worst_case.hpp"
#include "../cpu/vectors/dispatch.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

using Columns = std::vector<int>;
using TargetFields = std::tuple<int, int, int, int, std::string, char>;

constexpr int kMostLength = 1 << 14, kMostStep = 1 << 24, kMostMembers = 1 << 10;
constexpr int kMostPeriod = 64, kMostStretch = 1 << 16, kMostSearchLength = 128;
constexpr double kMostWalkSteps = 1e15;

MismatchTarget checked_target(const TargetFields& fields, const Family& members) {
  const auto& [length, mismatches, step, phase, fragile, must_match] = fields;
  require(length > 0 && length <= kMostLength && mismatches >= 0 && mismatches <= length,
          "bad target");
  require(phase >= 0 && phase < step && step <= kMostStep && members.size() <= kMostMembers,
          "bad target");
  for (const std::string& seed : members)
    require(!seed.empty() && seed.size() <= kMaxSpan, "bad member");
  return {length, mismatches, step, phase, fragile, must_match};
}

std::pair<int, Columns> worst_case(const Family& members, const TargetFields& fields, bool coverage,
                                   int floor, double steps) {
  const MismatchTarget target = checked_target(fields, members);
  const nb::gil_scoped_release released;
  Effort effort(steps);
  int longest = 0;
  for (const std::string& seed : members) longest = std::max(longest, int(seed.size()));
  const WorstAlignment worst = with_words_for<kMaxSpan / 64>(longest, [&](auto words) {
    return WorstCase<words()>(members, target, coverage, effort).solve(floor);
  });
  return {worst.least, worst.mismatches};
}

std::optional<Columns> find_missed(const Family& members, const TargetFields& fields,
                                   double steps) {
  const MismatchTarget target = checked_target(fields, members);
  const nb::gil_scoped_release released;
  Effort effort(steps);
  return with_cover(members, target, effort, [](auto cover) { return cover.find(); });
}

Out<u64> count_missed(const Family& members, const TargetFields& fields, double steps) {
  const MismatchTarget target = checked_target(fields, members);
  const std::size_t rows = target.mismatches + 1, width = target.length + 1;
  if (cover_bits(members, target) > 64 * kMostCoverWords) throw TooLarge("bits");
  std::vector<u64> counts(rows * width);
  without_gil([&] {
    Effort effort(steps);
    with_cover(members, target, effort, [&](auto cover) {
      cover.count([&](int mismatches, int free, int ways) {
        counts[mismatches * width + free] += ways;
        return false;
      });
    });
  });
  return to_numpy(std::move(counts), {rows, width});
}

std::vector<u64> periodic_blocks(int period, int mismatches, int span,
                                 const std::vector<u64>& parts, std::size_t count, double steps,
                                 u64 random_seed) {
  require(period > 0 && period <= kMostPeriod && mismatches > 0 && span > 0 &&
              span <= kMostStretch && parts.size() <= kMostPeriod,
          "bad block");
  for (u64 part : parts) require(part >> (period - 1) <= 1, "bad part");
  const nb::gil_scoped_release released;
  Effort effort(steps);
  return BlockSearch(period, mismatches, span, effort).run(parts, count, random_seed);
}

std::pair<Family, double> lossless_walk(const Family& members, const TargetFields& fields,
                                        char joker, std::tuple<int, int, int> spans,
                                        double temperature, double steps, u64 random_seed) {
  const MismatchTarget target = checked_target(fields, members);
  const auto [shortest, longest, span_step] = spans;
  require(!members.empty() && longest <= std::min(kMaxSpan, target.length) && span_step > 0 &&
              steps < kMostWalkSteps,
          "bad walk");
  for (const std::string& seed : members)
    require(seed[0] != joker && int(seed.size()) <= target.length, "bad member");
  const nb::gil_scoped_release released;
  Effort effort(steps);
  const Shape shape{joker, target.must_match, shortest, longest, span_step, false};
  return LosslessWalk(*usable_kernels()[0], shape, target, temperature, random_seed, effort)
      .run(members);
}

std::pair<std::vector<std::string>, std::vector<Branch>> lossless(
    const std::vector<Branch>& branches, int length, int mismatches, std::size_t limit,
    double steps) {
  require(length <= kMostSearchLength && mismatches >= 0 && mismatches <= length, "bad search");
  for (const Branch& branch : branches) {
    require(branch.size() >= kBranchPositions, "bad branch");
    const int weight = branch[kBranchWeight], span = branch[kBranchSpan];
    const int* const positions = branch.data() + kBranchPositions;
    const int placed = int(branch.size()) - kBranchPositions;  // Besides the two ends.
    require(placed + 2 <= weight && weight <= span && span <= length, "bad branch");
    for (int at = 0; at < placed; ++at)
      require(
          positions[at] > (at ? positions[at - 1] : 0) && positions[at] <= span - weight + at + 1,
          "bad branch");
  }
  const nb::gil_scoped_release released;
  if (length <= 64) return LosslessSearch<u64>(length, mismatches, limit, steps).run(branches);
  return LosslessSearch<unsigned __int128>(length, mismatches, limit, steps).run(branches);
}

}  // namespace

void bind_guarantees(nb::module_& module) {
  module.def("worst_case", worst_case);
  module.def("find_missed", find_missed);
  module.def("count_missed", count_missed);
  module.def("periodic_blocks", periodic_blocks);
  module.def("lossless_walk", lossless_walk);
  module.def("lossless", lossless);
}

}  // namespace gpuseed
