// The acyclic automaton that follows one start position through every member of a family.
//
// A node is a depth and, for each member that can still hit there, its score so far and the
// columns it has tolerated. An edge carries the hits that its column completes.
#pragma once
#include <algorithm>
#include <functional>
#include <string_view>
#include <vector>

#include "../interner.hpp"
#include "../runtime.hpp"

namespace gpuseed {

enum Fit : u8 { kRejects, kAccepts, kTolerates };

// next[state * events + event]; see gpuseed/rules/trackers.py. The events are a column, a gap, and
// a hit of each span, longest first. Like a seed automaton, a tracker runs from kStart to kHit.
using TrackerTable = std::vector<int>;
constexpr int kColumnEvent = 0, kGapEvent = 1, kFirstHitEvent = 2;

// Limits on memory count this many table cells as one state, as in gpuseed/rules/table.py.
constexpr int kCellsPerState = 4;

// A hit rule over letter classes; see `RuleTable` in gpuseed/rules/table.py.
struct Rule {
  int letters;
  std::vector<u8> fit;    // [kSeedLetters, letters]
  std::vector<int> gain;  // [kSeedLetters, letters]
  int tolerance, threshold, coverage;
  bool has_one_match;           // No alignment has two matches, so coverage keeps only the last.
  int must_match;               // The seed letter under which matches are covered.
  std::vector<u8> matches;      // [letters]
  std::vector<u8> picked;       // [letters]
  std::vector<u8> gaps;         // [letters]
  std::vector<u8> open_starts;  // [period]
  std::function<TrackerTable(const std::vector<int>& spans)> tracker_table;
  bool is_scored, one_hit_is_enough;
  bool plain;   // One hit, anywhere, with no scores and no tolerance.
  int longest;  // Members with a larger span cannot hit, and are left out.
  int max_states;

  void check_size(std::size_t states) const {
    if (states > std::size_t(max_states)) throw TooLarge("states");
  }
};

using Members = std::vector<std::string_view>;

class Matcher {
 public:
  static constexpr int kDead = -1;

  std::vector<int> next;  // [nodes, letters]
  std::vector<int> hits;  // [nodes, letters]
  // Bit sets of columns, of `words` words each, in which bit 0 is the column read last.
  int words = 0;
  std::vector<u64> covers;     // [nodes, letters]: the must-match columns of the edge's hits.
  std::vector<u64> may_cover;  // [nodes]: the must-match columns of the live members.

  // With `as_trie`, different words never share a node.
  void build(const Members& members, const Rule& rule, bool as_trie = false) {
    const int count = int(members.size());
    bound_remaining_scores(members, rule);
    words = rule.coverage ? (width_ + 63) / 64 : 0;
    next.clear();
    hits.clear();
    covers.clear();
    may_cover.clear();
    int shortest = width_;
    for (auto member : members) shortest = std::min(shortest, int(member.size()));
    // A node's key has a word for each member, and a last word for the depth.
    nodes_.reset(count + 1);
    from_.assign(count + 1, pack(0, 0));
    to_.resize(count + 1);
    from_[count] = 0;
    nodes_.intern(from_.data());

    for (int node = 0; node < nodes_.size(); ++node) {
      if (node % kNodesPerPoll == 0) poll();
      std::copy_n(nodes_.key(node), count + 1, from_.begin());
      const int depth = int(u32(from_[count]));
      may_cover.resize(may_cover.size() + words);
      for (int m = 0; words && m < count; ++m)
        if (from_[m]) add_covered(members[m], depth, rule, &may_cover[may_cover.size() - words]);

      for (int letter = 0; letter < rule.letters; ++letter) {
        covers.resize(covers.size() + words);
        int completed = 0;
        bool alive = false;
        const bool skipped = depth + 1 == shortest && !rule.picked[letter];
        for (int m = 0; m < count; ++m) {
          to_[m] = from_[m] && !skipped ? advance(from_[m], members[m], m, depth, letter, rule) : 0;
          if (to_[m] && depth + 1 == int(members[m].size())) {
            to_[m] = 0;
            ++completed;
            if (words) add_covered(members[m], depth + 1, rule, &covers[covers.size() - words]);
          }
          alive |= to_[m] != 0;
        }
        to_[count] = u64(depth + 1) | (as_trie ? u64(next.size()) << 32 : 0);
        next.push_back(alive ? nodes_.intern(to_.data()) : kDead);
        hits.push_back(completed);
      }
      // Wide keys count for more, so that the limit bounds memory too.
      rule.check_size(std::size_t(nodes_.size()) *
                      (1 + (count + rule.letters * words) / kCellsPerState));
    }
  }

  // The probability that some member hits at one start, for independent columns.
  double chance(const double* background, int letters) const {
    std::vector<double> value(nodes_.size());
    for (int node = nodes_.size() - 1; node >= 0; --node)
      for (int letter = 0; letter < letters; ++letter) {
        const int edge = node * letters + letter;
        const double after = hits[edge] ? 1 : next[edge] == kDead ? 0 : value[next[edge]];
        value[node] += background[letter] * after;
      }
    return value[0];
  }

 private:
  static constexpr int kNodesPerPoll = 1024;

  // A member's word of a key. It is never zero, which stands for a member that can no longer hit.
  static u64 pack(int score, int tolerated) { return u64(u32(score)) << 32 | u32(tolerated + 1); }

  u64 advance(u64 packed, std::string_view member, int m, int depth, int letter,
              const Rule& rule) const {
    const int cell = member[depth] * rule.letters + letter;
    if (rule.fit[cell] == kRejects) return 0;
    const int tolerated = int(u32(packed)) - 1 + (rule.fit[cell] == kTolerates);
    const int score = int(u32(packed >> 32)) + rule.gain[cell];
    const int rest = m * (width_ + 1) + depth + 1;
    if (tolerated > rule.tolerance || score + most_[rest] < rule.threshold) return 0;
    // Scores that are sure to reach the threshold are capped, so that their nodes merge.
    return pack(std::min(score, rule.threshold - least_[rest]), tolerated);
  }

  void bound_remaining_scores(const Members& members, const Rule& rule) {
    width_ = 0;
    for (auto member : members) width_ = std::max(width_, int(member.size()));
    least_.assign(members.size() * (width_ + 1), 0);
    most_ = least_;
    for (std::size_t m = 0; m < members.size(); ++m)
      for (int depth = int(members[m].size()) - 1; depth >= 0; --depth) {
        const int* gain = &rule.gain[members[m][depth] * rule.letters];
        const auto [low, high] = std::minmax_element(gain, gain + rule.letters);
        const std::size_t at = m * (width_ + 1) + depth;
        least_[at] = least_[at + 1] + *low;
        most_[at] = most_[at + 1] + *high;
      }
  }

  static void add_covered(std::string_view member, int depth, const Rule& rule, u64* columns) {
    for (int ago = 0; ago < depth; ++ago)
      if (member[depth - 1 - ago] == rule.must_match) columns[ago / 64] |= 1ull << ago % 64;
  }

  Interner<> nodes_;
  int width_ = 0;
  std::vector<int> least_, most_;  // [members, width + 1]: the score that a suffix can add.
  std::vector<u64> from_, to_;
};

}  // namespace gpuseed
