// The bindings of the walks among families. _native.pyi documents them.
#include "../cpu/families/proxy.hpp"
#include "../cpu/families/sample_walk.hpp"
#include "../cpu/vectors/dispatch.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

using ShapeFields = std::tuple<char, char, int, int, int, bool>;
using ProxyFields = std::tuple<int, In<double, 1>, double>;
using SampleFields = std::tuple<In<u64, 4>, In<long long, 2>, In<int, 1>>;
using WalkFields = std::tuple<int, int, double, double, double, double, double, u64>;

constexpr int kMostLength = 1 << 24, kMostSteps = 1 << 24, kMostSliceColumns = 1 << 20;

Shape checked_shape(const Family& members, const std::vector<int>& movable, ShapeFields fields) {
  const Shape shape = from_fields<Shape>(fields);
  require(!movable.empty() && movable.size() <= 1 << MoveDraw::kMemberBits, "bad walk");
  require(shape.longest <= kMaxSpan, "bad walk");
  require(shape.span_step > 0, "bad step");
  for (const std::string& seed : members) require(seed.size() <= kMaxSpan, "bad member");
  for (std::size_t member : movable)
    require(member < members.size() && members[member].find_first_not_of(shape.joker) == 0,
            "bad member");
  return shape;
}

FamilyWalk walk_from(const Family& members, const std::vector<int>& movable, ShapeFields shape,
                     const ProxyFields& proxy) {
  const auto& [length, charge, credit] = proxy;
  constexpr int kOverlaps = 2 * FamilyWalk::kMostPositions + 1;
  require(charge.size() == kOverlaps && length > 0 && length <= kMostLength, "bad proxy");
  const Shape checked = checked_shape(members, movable, shape);
  return {*usable_kernels()[0], checked, length, charge.data(), credit, members};
}

Family anneal(const Family& members, const std::vector<int>& movable, ShapeFields shape,
              const ProxyFields& proxy, int steps, double temperature, u64 random_seed) {
  FamilyWalk walk = walk_from(members, movable, shape, proxy);
  require(steps >= 0 && steps < kMostSteps, "bad number of steps");
  const nb::gil_scoped_release released;
  return walk.anneal(movable, steps, temperature, random_seed);
}

std::vector<std::pair<int, std::string>> neighbours(const Family& members,
                                                    const std::vector<int>& movable,
                                                    ShapeFields shape, const ProxyFields& proxy,
                                                    std::size_t first, std::size_t end) {
  const FamilyWalk walk = walk_from(members, movable, shape, proxy);
  const nb::gil_scoped_release released;
  const std::vector<FamilyWalk::Neighbour> all = walk.neighbours(movable);
  std::vector<std::pair<int, std::string>> chosen;
  for (std::size_t at = first; at < std::min(end, all.size()); ++at)
    chosen.emplace_back(all[at].member, all[at].seed);
  return chosen;
}

AlignmentSample checked_sample(const SampleFields& fields) {
  const auto& [planes, weights, plane_of] = fields;
  require(planes.shape(3) == kSliceWords && weights.shape(1) == kSliceWords &&
              planes.shape(0) > 0 && planes.shape(0) == weights.shape(0) &&
              plane_of.size() == kSeedLetters &&
              planes.shape(1) * planes.shape(2) < kMostSliceColumns,
          "bad sample");
  for (int plane : copy_of<int>(plane_of)) require(plane < int(planes.shape(1)), "bad plane");
  return {planes.data(),        weights.data(),       plane_of.data(),
          int(planes.shape(0)), int(planes.shape(1)), int(planes.shape(2))};
}

std::pair<Out<u64>, long long> sample_misses(const SampleFields& fields, const Family& members,
                                             const std::string& variant) {
  const AlignmentSample sample = checked_sample(fields);
  for (const std::string& seed : members) require(seed.size() <= kMaxSpan, "bad member");
  const VectorKernels& kernels = kernels_named(variant);
  std::vector<u64> missed(std::size_t(sample.slices) * kSliceWords, ~u64(0));
  long long total = 0;
  without_gil([&] {
    std::vector<SlicedSeed> seeds(members.size(), {kernels, sample});
    for (std::size_t at = 0; at < members.size(); ++at) seeds[at].assign(members[at]);
    for (int slice = 0; slice < sample.slices; ++slice) {
      poll();
      u64 own[kSliceWords], *const by_all = &missed[std::size_t(slice) * kSliceWords];
      long long weight = 0;
      for (const SlicedSeed& seed : seeds) {
        weight = seed.misses(slice, by_all, own);
        for (int word = 0; word < kSliceWords; ++word) by_all[word] &= own[word];
      }
      total += weight;
    }
  });
  const std::size_t words = missed.size();
  return {to_numpy(std::move(missed), {words}), total};
}

std::vector<Family> sample_walk(const SampleFields& fields, const Family& members,
                                const std::vector<int>& movable, ShapeFields shape, WalkFields walk,
                                std::size_t count, const std::string& variant) {
  const AlignmentSample sample = checked_sample(fields);
  const auto settings = from_fields<WalkSettings>(walk);
  require(settings.first_slice >= 0 && settings.first_slice < sample.slices &&
              settings.slices > 0 && settings.slices <= sample.slices && count > 0,
          "bad walk");
  const Shape checked = checked_shape(members, movable, shape);
  const VectorKernels& kernels = kernels_named(variant);
  const nb::gil_scoped_release released;
  return SampleWalk(kernels, sample, checked, settings, members).run(movable, count);
}

}  // namespace

void bind_families(nb::module_& module) {
  module.def("anneal", anneal);
  module.def("neighbours", neighbours);
  module.def("sample_misses", sample_misses);
  module.def("sample_walk", sample_walk);
}

}  // namespace gpuseed
