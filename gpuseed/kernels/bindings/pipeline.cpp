// Chooses the steps of the pipeline and its source of pairs. _native.pyi describes the functions.
#include <nanobind/stl/map.h>

#include "../cpu/pipeline/orders.hpp"
#include "../cpu/pipeline/tally.hpp"
#include "arrays.hpp"

namespace gpuseed {
namespace {

constexpr int kMaxWindow = 1 << 20;
constexpr std::size_t kMaxColumns = 1 << 30;

const Order& order_named(const std::string& name) {
  const auto found = named_orders.find(name);
  require(found != named_orders.end(), "no such order");
  return found->second;
}

// Some seeds, and the choice for each step. With no order, pairs have columns and no bases.
class Seeding {
 public:
  Seeding(const SeedSource& seeds, int window, const std::string& order, bool compresses,
          In<int, 1> kinds)
      : tally_(seeds),
        scheme_{window},
        order_(order.empty() ? nullptr : &order_named(order)),
        compresses_(compresses),
        kinds_(copy_of<int>(kinds)) {
    require(window > 0 && window <= kMaxWindow, "bad window");
    require(kinds.size() == std::size_t(seeds.letters), "letters differ");
    if (!order_) return;
    for (int kind : kinds_) require(unsigned(kind) <= kGapColumn, "bases need DNA's letters");
    for (const PatternFamily& family : tally_.families)
      for (const Pattern& member : family.members)
        require(member.span() <= kBasesPerWord, "a word must fit 64 bits");
  }

  Out<long long> count_drawn(const Chain& chain, u64 pairs, u64 random_seed, int threads) const {
    require(chain.letters == tally_.rule.letters, "letters differ");
    require(threads > 0, "bad number of threads");
    return count_columns(DrawnColumns(chain), pairs, random_seed, threads);
  }

  Out<long long> count_given_columns(In<int, 2> letters, u64 random_seed) const {
    require(letters.shape(1) > 0 && letters.shape(1) < kMaxColumns, "bad length");
    check_letters(letters);
    const GivenColumns source(letters.data(), int(letters.shape(1)));
    return count_columns(source, letters.shape(0), random_seed, 1);
  }

  Out<long long> count_given_pairs(In<int, 1> letters, In<u8, 1> bases,
                                   In<long long, 2> bounds) const {
    return count(given_pairs(letters, bases, bounds), on_bases(order_), bounds.shape(0), 0, 1);
  }

  nb::tuple trace(In<int, 1> letters, In<u8, 1> bases, In<long long, 2> bounds) const {
    require(tally_.families.size() == 1 && bounds.shape(0) == 1, "one seed and one pair");
    const PatternFamily& family = tally_.families[0];
    GivenPairs source = given_pairs(letters, bases, bounds);
    source.start(0, {});
    auto pipeline = on_bases(order_);
    pipeline.anchors.load(source.first(0), {});
    const Outcome outcome = pipeline.run(family);
    const BaseAnchors& anchors = pipeline.anchors;
    nb::list members;
    for (std::size_t member = 0; member < family.members.size(); ++member) {
      const auto& words = anchors.words(member);
      const auto picks = [&](const std::vector<u64>& own) {
        std::vector<int> starts;
        for (int at = 0; at < int(own.size()); ++at)
          if (anchors.is_picked(own, at, words.span)) starts.push_back(at);
        return starts;
      };
      std::vector<std::pair<int, int>> hits, kept;
      for (int start = 0; start < int(words.read.size()); ++start) {
        const int other = anchors.hit_in_reference(member, start);
        if (other != BaseAnchors::kNowhere) hits.emplace_back(start, other);
        if (pipeline.is_anchor(family, member, start)) kept.emplace_back(start, other);
      }
      members.append(nb::make_tuple(family.members[member].text, words.read, words.reference,
                                    picks(words.read), picks(words.reference), hits, kept));
    }
    return nb::make_tuple(anchors.pair().read, anchors.pair().reference, members,
                          outcome.chain_score, outcome.is_chained, outcome.is_reported);
  }

 private:
  Pipeline<BaseAnchors, minimap2::GapCost> on_bases(const Order* order) const {
    return {tally_.rule, BaseAnchors(tally_.rule, scheme_, order, compresses_)};
  }

  template <class Source>
  Out<long long> count_columns(const Source& columns, u64 pairs, u64 seed, int threads) const {
    if (!order_) {
      const Pipeline<ColumnAnchors, minimap2::GapCost> steps(tally_.rule, {tally_.rule, scheme_});
      return count(columns, steps, pairs, seed, threads);
    }
    // The reference runs on for a window. Compression shortens it, so then it needs more bases.
    const int flank = compresses_ ? 2 * (scheme_.window + kBasesPerWord) : scheme_.window;
    return count(DrawnPairs(columns, kinds_.data(), flank),
                 on_bases(order_->is_hash ? nullptr : order_), pairs, seed, threads);
  }

  template <class Source, class Steps>
  Out<long long> count(const Source& source, const Steps& steps, u64 pairs, u64 seed,
                       int threads) const {
    std::vector<long long> found;
    without_gil([&] { found = tally_.count(source, steps, pairs, {scrambled(seed)}, threads); });
    return to_numpy(std::move(found), {tally_.families.size()});
  }

  template <class Array>
  void check_letters(const Array& letters) const {
    for (std::size_t at = 0; at < letters.size(); ++at)
      require(unsigned(letters.data()[at]) < unsigned(tally_.rule.letters), "bad letter");
  }

  GivenPairs given_pairs(In<int, 1> letters, In<u8, 1> bases, In<long long, 2> bounds) const {
    using Bounds = GivenPairs::Bounds;
    require(order_ != nullptr, "bases need an order");
    require(letters.size() == bases.size() && bases.size() < kMaxColumns, "bad length");
    require(bounds.shape(1) * sizeof(long long) == sizeof(Bounds), "bad bounds");
    check_letters(letters);
    const auto* const all = reinterpret_cast<const Bounds*>(bounds.data());
    for (const Bounds* own = all; own < all + bounds.shape(0); ++own)
      require(0 <= own->first && own->first <= own->begin && own->begin <= own->end &&
                  own->end <= own->last && own->last <= (long long)bases.size(),
              "bad bounds");
    return {letters.data(), bases.data(), all};
  }

  const Tally tally_;
  const Minimizers scheme_;
  const Order* const order_;
  const bool compresses_;
  const std::vector<int> kinds_;  // [letter class]: its ColumnKind.
};

std::map<std::string, bool> orders() {
  std::map<std::string, bool> is_hash;
  for (const auto& [name, order] : named_orders) is_hash[name] = order.is_hash;
  return is_hash;
}

Out<u64> ranks(const std::string& name, In<u64, 1> words, int span) {
  require(span > 0 && span <= kBasesPerWord, "a word must fit 64 bits");
  const Order& order = order_named(name);
  std::vector<u64> ranks = copy_of<u64>(words);
  for (u64& word : ranks) word = order.rank(word, span);
  return to_numpy(std::move(ranks), {words.size()});
}

}  // namespace

void bind_pipeline(nb::module_& module) {
  nb::class_<Seeding>(module, "Seeding")
      .def(nb::init<const SeedSource&, int, const std::string&, bool, In<int, 1>>())
      .def("count_drawn", &Seeding::count_drawn)
      .def("count_given_columns", &Seeding::count_given_columns)
      .def("count_given_pairs", &Seeding::count_given_pairs)
      .def("trace", &Seeding::trace);
  module.def("orders", orders);
  module.def("ranks", ranks);
}

}  // namespace gpuseed
