// Step 5, chain: are the anchors enough?
//
// They must take the rule's tracker to its end, as in automata/compiler.hpp, and the chain's score
// must reach the rule's coverage. The score gains 1 for each column that an anchor newly covers,
// and loses the cost of each change of diagonal. It is never below 0.
#pragma once
#include <cstdlib>

#include "words.hpp"

namespace gpuseed {

// A seed or family, prepared for the pipeline.
struct PatternFamily {
  std::vector<Pattern> members;  // Longest first.
  std::vector<int> hit_event;    // [member]: the tracker's event for a hit of it.
  const TrackerTable* tracker;
  int events;
  bool counts_positions = false;  // Whether the tracker moves between hits too.
};

template <class GapCost>
class AnchorChain {
 public:
  // `is_covered` is scratch memory.
  AnchorChain(const Rule& rule, const PatternFamily& family, int columns,
              std::vector<u8>& is_covered)
      : rule_(rule), family_(family), tracker_(family.tracker->data()), is_covered_(is_covered) {
    if (rule.coverage) is_covered.assign(columns, 0);
  }

  void add_position(int letter) { step(rule_.gaps[letter] ? kGapEvent : kColumnEvent); }

  template <class Anchors>
  void add_anchor(const Anchors& anchors, std::size_t member, int start) {
    step(family_.hit_event[member]);
    if (score_ >= rule_.coverage) return;
    const Pattern& pattern = family_.members[member];
    const int diagonal = anchors.diagonal(start + pattern.span() / 2);
    if (diagonal != diagonal_)
      score_ = std::max(0, score_ - GapCost{}(std::abs(diagonal - diagonal_), pattern.span()));
    diagonal_ = diagonal;
    int gain = 0;
    anchors.cover(start, pattern, [&gain, is_covered = is_covered_.data()](int column) {
      gain += !is_covered[column];
      is_covered[column] = 1;
    });
    score_ += gain;
  }

  bool is_enough() const { return state_ == kHit && score_ >= rule_.coverage; }
  int score() const { return std::min(score_, rule_.coverage); }

 private:
  void step(int event) { state_ = tracker_[state_ * family_.events + event]; }

  const Rule& rule_;
  const PatternFamily& family_;
  const int* const tracker_;
  std::vector<u8>& is_covered_;  // [column]
  int state_ = kStart, score_ = 0, diagonal_ = 0;
};

}  // namespace gpuseed
