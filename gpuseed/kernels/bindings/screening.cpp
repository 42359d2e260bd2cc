// The bindings that screen seeds for those that may be among the best. _native.pyi documents them.
#include <nanobind/stl/optional.h>

#include "../cpu/screening/thinning.hpp"
#include "../cpu/vectors/dispatch.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

using GivenCutoff = std::tuple<std::size_t, bool, double, double, double, bool>;
using GivenLevels = std::tuple<In<u8, 1>, In<float, 1>, In<u16, 2>, int>;

constexpr u32 kScreenedLimit = 1u << 31, kBatchLimit = 1 << 24;  // On the seeds of one call.

Levels checked(const GivenLevels& given) {
  const auto& [of_letter, log_ratio, power, masks] = given;
  require(of_letter.size() == kSeedLetters && log_ratio.size() == kLevels &&
              power.shape(0) == kLevels && power.shape(1) == kMaskBits + 1 &&
              (masks == 1 || masks == 2),
          "bad levels");
  return {of_letter.data(), log_ratio.data(), power.data(), masks};
}

std::pair<Out<long long>, Out<double>> screen(const CompilingSource& source, const Chain& chain,
                                              GivenCutoff given, std::optional<GivenLevels> levels,
                                              const std::string& variant) {
  require(chain.letters == source.letters, "letters differ");
  const auto cutoff = from_fields<Cutoff>(given);
  require(cutoff.top > 0 && source.size < kScreenedLimit, "bad cutoff");
  const VectorKernels& kernels = kernels_named(variant);
  Screener screener(kernels, source, chain, cutoff);
  without_gil([&] {
    if (levels)
      Thinning(*kernels.overlap_bound, checked(*levels), chain.length(), screener).run(source);
    else source.each_seed([&](std::size_t row, auto seed) { screener.screen(row, seed); });
  });
  const std::size_t kept = screener.rows.size();
  return {to_numpy(std::move(screener.rows), {kept}), to_numpy(std::move(screener.values), {kept})};
}

// Runs the overlap bound alone, in two fixed stages, so that no timing affects which seeds pass.
Out<u32> pass_overlap_bound(const SeedSource& source, GivenLevels given, int length, int shifts,
                            double log_miss, const std::string& variant) {
  const Levels levels = checked(given);
  require(source.size > 0 && source.size < kBatchLimit && source.width < kMaskBits, "bad seeds");
  SeedBuffer seeds(int(source.size));
  const int span = int(source.width), starts = length - span + 1;
  u64 masks[2];
  source.each_seed([&](std::size_t row, std::string_view seed) {
    require(int(seed.size()) == span, "spans differ");
    find_masks(levels, bytes_of(seed), span, masks);
    seeds.add(masks[0], masks[1], u32(row));
  });
  require(shifts > 0 && shifts <= std::min(most_shifts(span, starts), Cascade::kMostShifts),
          "bad shifts");
  const float log_hit = log_chance_of_hit(levels, span, masks);
  for (int known = 0, next = (shifts + 1) / 2; known < shifts; known = next, next = shifts) {
    const OverlapTest test =
        overlap_test(levels, log_hit, span, starts, known, next, float(log_miss));
    seeds.size = kernels_named(variant).overlap_bound->keep_hopeful(test, seeds);
  }
  const std::size_t kept = seeds.size;
  return to_numpy(std::vector<u32>(seeds.rows, seeds.rows + kept), {kept});
}

}  // namespace

void bind_screening(nb::module_& module) {
  using namespace nb::literals;
  module.def("screen", screen, "source"_a, "chain"_a, "cutoff"_a, "levels"_a.none(), "variant"_a);
  module.def("pass_overlap_bound", pass_overlap_bound);
}

}  // namespace gpuseed
