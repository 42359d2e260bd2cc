// The extension module, and its functions over a source of automata. _native.pyi documents them.
#include <cmath>

#include "../cpu/automata/sources.hpp"
#include "../cpu/automata/textbook.hpp"
#include "../cpu/sweeps/counting.hpp"
#include "../cpu/sweeps/evaluator.hpp"
#include "../cpu/sweeps/unbounded.hpp"
#include "../cpu/vectors/dispatch.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

std::vector<std::string> variants() {
  std::vector<std::string> names;
  for (const VectorKernels* kernels : usable_kernels()) names.push_back(kernels->name);
  return names;
}

// Calls `work(automaton, out)` without the GIL, where `out` is the automaton's row of the result,
// [source.size, height, width]. The rows that the source skips keep the value `blank`.
template <class T, class Work>
Out<T> for_each_automaton(const Source& source, std::size_t height, std::size_t width, T blank,
                          Work work) {
  std::vector<T> values(source.size * height * width, blank);
  without_gil([&] {
    source.each([&](std::size_t row, const Automaton& automaton) {
      work(automaton, values.data() + row * height * width);
    });
  });
  return to_numpy(std::move(values), {source.size, height, width});
}

Out<double> score(const Source& source, std::vector<const Chain*> chains,
                  const std::string& variant) {
  for (const Chain* chain : chains)
    require(chain && chain->letters == source.letters, "letters differ");
  Evaluator evaluator(kernels_named(variant), source.max_cells);
  return for_each_automaton<double>(source, chains.size(), 2, NAN, [&](auto automaton, auto out) {
    evaluator.load(automaton);
    evaluator.score(chains, out);
  });
}

Out<double> sum_unbounded(const Source& source, const Chain& chain, bool miss,
                          const std::vector<int>& lengths) {
  require(chain.letters == source.letters, "letters differ");
  require(!lengths.empty() && std::is_sorted(lengths.begin(), lengths.end()) &&
              lengths.front() > 0 && lengths.back() <= chain.length(),
          "bad lengths");
  UnboundedSweep sweep(chain, source.max_cells);
  const auto work = [&](auto automaton, auto out) { sweep.run(automaton, miss, lengths, out); };
  return for_each_automaton<double>(source, lengths.size(), 2, NAN, work);
}

Out<u64> count(const Source& source, const Chain& chain, int limbs) {
  require(chain.letters == source.letters && limbs > 0, "letters differ");
  const std::size_t degrees = chain.length() + 1;
  if (limbs * degrees > source.max_cells) throw TooLarge("cells");
  Counter counter(chain, limbs, source.max_cells);
  const auto work = [&](auto automaton, auto out) { counter.count(automaton, out); };
  return for_each_automaton<u64>(source, limbs, degrees, 0, work);
}

// Stops before a seed once the tables hold `budget` states.
std::pair<Out<int>, Out<int>> tables(const Source& source, std::size_t budget) {
  struct Full {};
  std::vector<int> next, sizes;
  without_gil([&] {
    try {
      source.each([&](std::size_t, const Automaton& automaton) {
        next.insert(next.end(), automaton.next,
                    automaton.next + std::size_t(automaton.states) * automaton.letters);
        sizes.push_back(automaton.states);
        if (next.size() / source.letters >= budget) throw Full();
      });
    } catch (const Full&) {
    }
  });
  const std::size_t letters = source.letters, states = next.size() / letters, seeds = sizes.size();
  return {to_numpy(std::move(next), {states, letters}), to_numpy(std::move(sizes), {seeds})};
}

Out<double> chance(const SeedSource& source, In<double, 1> background) {
  require(background.size() == std::size_t(source.letters), "letters differ");
  std::vector<double> values(source.size);
  without_gil([&] {
    Matcher matcher;
    Members members;
    for (std::size_t row = 0; row < source.size; ++row) {
      split_members(source.seed(row), kMaxSpan, members);
      matcher.build(members, source.rule);
      values[row] = matcher.chance(background.data(), source.letters);
    }
  });
  return to_numpy(std::move(values), {source.size});
}

Out<int> textbook(const SeedSource& source, std::size_t row, const std::string& kind) {
  require(row < source.size, "no such row");
  std::vector<int> next;
  without_gil([&] {
    const std::string_view seed = source.seed(row);
    if (kind == "paper") {
      require(!seed.empty() && seed.size() <= kMaxSpan, "a member's span is out of range");
      next = build_paper_automaton(seed, source.rule);
      return;
    }
    Compiler compiler(source.rule);
    next = reachable_part(compiler.compile(seed, kind == "aho_corasick"));
    if (kind == "minimal")
      next = minimise({next.data(), int(next.size()) / source.letters, source.letters});
  });
  const std::size_t letters = source.letters, states = next.size() / letters;
  return to_numpy(std::move(next), {states, letters});
}

struct Stop {
  std::shared_ptr<StopFlag> flag = std::make_shared<StopFlag>(false);
};

}  // namespace
}  // namespace gpuseed

NB_MODULE(_native, module) {
  using namespace gpuseed;
  nb::set_leak_warnings(false);
  nb::exception<TooLarge>(module, "TooLarge");
  nb::exception<Interrupted>(module, "Interrupted");
  nb::class_<Stop>(module, "Stop")
      .def(nb::init<>())
      .def("watch", [](const Stop& stop) { stop_flag = stop.flag; })
      .def("set", [](const Stop& stop) { stop.flag->store(true); });
  bind_families(module);
  bind_guarantees(module);
  bind_inputs(module);
  bind_pipeline(module);
  bind_screening(module);
  module.def("variants", variants);
  module.def("score", score);
  module.def("sum_unbounded", sum_unbounded);
  module.def("count", count);
  module.def("tables", tables);
  module.def("chance", chance);
  module.def("textbook", textbook);
}
