// Kernels that need no automaton.
#include "../cpu/lossless.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

std::vector<std::string> lossless(In<int, 2> roots, int length, int mismatches, std::size_t limit) {
  require(roots.shape(1) == 4 && length <= 128 && mismatches >= 0 && mismatches <= length, "bad search");
  std::vector<std::string> found;
  const auto run = [&](auto search) {
    for (const int* root = roots.data(); root != roots.data() + roots.size(); root += 4) {
      require(root[0] >= 4 && root[0] <= root[1] && root[1] <= length && 0 < root[2] &&
                  root[2] < root[3] && root[3] <= root[1] - root[0] + 2, "bad root");
      search.extend(root[0], root[1], root[2], root[3]);
    }
  };
  without_gil([&] {
    if (length <= 64) run(LosslessSearch<u64>(length, mismatches, limit, found));
    else run(LosslessSearch<unsigned __int128>(length, mismatches, limit, found));
  });
  return found;
}

}  // namespace

void bind_searches(nb::module_& module) { module.def("lossless", lossless); }

}  // namespace gpuseed
