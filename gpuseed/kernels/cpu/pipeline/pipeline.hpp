// The steps of an aligner, run on one pair of sequences:
//
//   pairs --> words --> picks --> anchors --> chain --> extension --> reported
//
// Each step has a file here, and a Python twin of the same name in gpuseed/pipeline/. They are
// joined at compile time. The read is scanned from left to right, until its chain is enough.
#pragma once
#include "anchors.hpp"
#include "chain.hpp"
#include "extension.hpp"

namespace gpuseed {

struct Outcome {
  int chain_score;  // It is not followed past the coverage that the rule asks for.
  bool is_chained, is_reported;
};

template <class Anchors, class GapCost, class Extension = NoExtension>
class Pipeline {
 public:
  Anchors anchors;

  Pipeline(const Rule& rule, Anchors anchors) : anchors(std::move(anchors)), rule_(rule) {}

  // For the pair that `anchors` has loaded.
  Outcome run(const PatternFamily& family) {
    const std::size_t members = family.members.size();
    if (members == 0) return {};
    for (std::size_t member = 0; member < members; ++member)
      anchors.spell(member, family.members[member]);
    AnchorChain<GapCost> chain(rule_, family, anchors.columns(), is_covered_);
    const int settled = anchors.settled();
    const bool counts_positions = family.counts_positions;
    for (int end = 0; end < settled; ++end) {
      if (counts_positions) chain.add_position(anchors.letter(end));
      for (std::size_t member = 0; member < members; ++member) {
        const int start = end - family.members[member].span() + 1;
        if (start >= 0 && is_anchor(family, member, start))
          chain.add_anchor(anchors, member, start);
      }
      if (chain.is_enough()) return {chain.score(), true, Extension{}.passes(anchors)};
    }
    return {chain.score(), false, false};
  }

  bool is_anchor(const PatternFamily& family, std::size_t member, int start) const {
    return anchors.is_anchor(member, start) &&
           is_open(rule_, start, anchors.letter(start + family.members.back().span() - 1));
  }

 private:
  const Rule& rule_;
  std::vector<u8> is_covered_;
};

}  // namespace gpuseed
