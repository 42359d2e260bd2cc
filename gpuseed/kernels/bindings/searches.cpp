// Kernels that need no automaton.
#include "../cpu/dispatch.hpp"
#include "../cpu/families.hpp"
#include "../cpu/lossless.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

std::vector<std::string> lossless(In<int, 2> roots, int length, int mismatches, std::size_t limit) {
  require(roots.shape(1) == 4 && length <= 128 && mismatches >= 0 && mismatches <= length,
          "bad search");
  std::vector<std::string> found;
  const auto run = [&](auto search) {
    for (const int* root = roots.data(); root != roots.data() + roots.size(); root += 4) {
      require(root[0] >= 4 && root[0] <= root[1] && root[1] <= length && 0 < root[2] &&
                  root[2] < root[3] && root[3] <= root[1] - root[0] + 2,
              "bad root");
      search.extend(root[0], root[1], root[2], root[3]);
    }
  };
  without_gil([&] {
    if (length <= 64) run(LosslessSearch<u64>(length, mismatches, limit, found));
    else run(LosslessSearch<unsigned __int128>(length, mismatches, limit, found));
  });
  return found;
}

using Seeds = std::vector<std::string>;
using ShapeFields = std::tuple<char, char, int, int, int, bool>;
using ProxyFields = std::tuple<int, In<double, 1>, double>;

FamilyWalk walk_from(const Seeds& members, const std::vector<int>& movable, ShapeFields fields,
                     const ProxyFields& proxy) {
  const auto [joker, must_match, shortest, longest, span_step, palindromes] = fields;
  const auto& [length, charge, credit] = proxy;
  require(charge.size() == 129 && length > 0 && length <= 1 << 24, "bad proxy");
  require(!movable.empty() && movable.size() <= 1 << 16 && longest <= kMaxSpan, "bad walk");
  require(span_step > 0, "bad step");
  for (const std::string& seed : members) require(seed.size() <= kMaxSpan, "bad member");
  for (std::size_t member : movable)
    require(member < members.size() && members[member].find_first_not_of(joker) == 0, "bad member");
  return {*usable_kernels()[0],
          {joker, must_match, shortest, longest, span_step, palindromes},
          length,
          charge.data(),
          credit,
          members};
}

Seeds anneal(const Seeds& members, const std::vector<int>& movable, ShapeFields shape,
             const ProxyFields& proxy, int steps, double temperature, u64 random_seed) {
  FamilyWalk walk = walk_from(members, movable, shape, proxy);
  require(steps >= 0 && steps < 1 << 24, "bad number of steps");
  const nb::gil_scoped_release released;
  return walk.anneal(movable, steps, temperature, random_seed);
}

std::vector<std::pair<int, std::string>> neighbours(const Seeds& members,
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

}  // namespace

void bind_searches(nb::module_& module) {
  module.def("lossless", lossless);
  module.def("anneal", anneal);
  module.def("neighbours", neighbours);
}

}  // namespace gpuseed
