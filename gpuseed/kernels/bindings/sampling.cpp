// The sampler of minimizers.
#include "../cpu/pipeline/sampler.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

Sampler make_sampler(const SeedSource& seeds, int window, int sequences, In<int, 1> sources,
                     u64 random_seed) {
  require(window > 0 && window <= 1 << 20, "bad window");
  require(sequences >= kColumnsOnly && sequences <= kSorted, "bad kind of sequences");
  require(sources.size() == std::size_t(seeds.letters), "letters differ");
  for (std::size_t at = 0; sequences != kColumnsOnly && at < sources.size(); ++at)
    require(unsigned(sources.data()[at]) <= SequenceHits::kGap, "sequences need DNA's letters");
  return {seeds, window, Sequences(sequences), copy_of<int>(sources), random_seed};
}

template <class Columns>
Out<long long> count(const Sampler& sampler, const Columns& columns, u64 samples, int threads) {
  std::vector<long long> found;
  without_gil([&] { found = sampler.count(columns, samples, threads); });
  const std::size_t seeds = found.size();
  return to_numpy(std::move(found), {seeds});
}

Out<long long> sample(const Sampler& sampler, const Chain& chain, u64 samples, int threads) {
  require(chain.letters == sampler.letters(), "letters differ");
  require(threads > 0 && samples < 1ull << 62, "bad sampling");
  return count(sampler, ChainColumns(chain), samples, threads);
}

Out<long long> sample_given(const Sampler& sampler, In<int, 2> letters) {
  require(letters.shape(1) > 0 && letters.shape(1) < 1 << 30, "bad length");
  for (std::size_t at = 0; at < letters.size(); ++at)
    require(unsigned(letters.data()[at]) < unsigned(sampler.letters()), "bad letter");
  return count(sampler, GivenColumns(letters.data(), int(letters.shape(1))), letters.shape(0), 1);
}

Out<long long> sample_bases(const Sampler& sampler, In<int, 1> letters, In<u8, 1> bases,
                            In<long long, 2> bounds) {
  require(letters.size() == bases.size() && bases.size() < 1 << 30, "bad length");
  require(bounds.shape(1) == 4, "bad bounds");
  for (std::size_t at = 0; at < letters.size(); ++at)
    require(unsigned(letters.data()[at]) < unsigned(sampler.letters()), "bad letter");
  for (const long long* own = bounds.data(); own < bounds.data() + bounds.size(); own += 4)
    require(own[0] >= 0 && std::is_sorted(own, own + 4) && own[3] <= (long long)bases.size(),
            "bad bounds");
  const GivenBases stretches(letters.data(), bases.data(), bounds.data());
  return count(sampler, stretches, bounds.shape(0), 1);
}

}  // namespace

void bind_sampling(nb::module_& module) {
  nb::class_<Sampler>(module, "Sampler");
  module.def("make_sampler", make_sampler);
  module.def("sample", sample);
  module.def("sample_given", sample_given);
  module.def("sample_bases", sample_bases);
}

}  // namespace gpuseed
