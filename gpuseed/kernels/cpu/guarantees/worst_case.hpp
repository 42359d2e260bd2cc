// Finds the fewest hits, or the least coverage, that mismatches can leave, by branch and bound.
//
// Columns are read from left to right. A state holds each member's live starts, where bit i is the
// start i columns back, and the columns that hits have covered, counted back in the same way.
//
//   least(state, column, k) = min over the next mismatch c of
//       the cost of the columns up to c + least(the state after c, c + 1, k - 1)
//
// The starts from a column on do not depend on earlier columns. So the answer for that suffix alone
// is a lower bound for any state there, and all suffixes are solved first, from the shortest up.
#pragma once
#include <algorithm>
#include <vector>

#include "../interner.hpp"
#include "bits.hpp"
#include "set_cover.hpp"

namespace gpuseed {

struct WorstAlignment {
  int least;
  std::vector<int> mismatches;
};

template <int Words>
class WorstCase {
 public:
  WorstCase(const std::vector<std::string>& seeds, const MismatchTarget& target, bool coverage,
            Effort& effort)
      : length_(target.length),
        mismatches_(target.mismatches),
        coverage_(coverage),
        effort_(effort) {
    for (const std::string& seed : seeds) {
      Member member{{}, int(seed.size()), {}};
      Set covered;
      for (int at = 0; at < member.span; ++at) {
        if (target.is_fragile(seed[at])) {
          member.fragile.add(at);
          ++most_spoiled_;
        }
        covered.shift_up(seed[at] == target.must_match);
        member.covers.push_back(covered);
      }
      longest_ = std::max(longest_, member.span);
      members_.push_back(std::move(member));
    }
    for (int start = 0; start < length_; ++start) is_open_.push_back(target.is_open(start));
    is_useful_.assign(length_, true);
    if (cover_bits(seeds, target) <= 64 * kMostCoverWords)
      with_cover(seeds, target, effort, [&](auto cover) {
        const auto useful = cover.useful_columns();
        for (int column = 0; column < length_; ++column) is_useful_[column] = useful.has(column);
      });
    window_ = Set::first(longest_);
    size_ = int(members_.size()) + 1;
    states_.resize(std::size_t(size_) * (mismatches_ + length_ / (2 * longest_) + kSpareStates));
    key_.resize(size_ * Words + 1);
    known_.reset(int(key_.size()));
  }

  // If the answer is below `floor`, this may return any alignment that is below `floor` too.
  WorstAlignment solve(int floor) {
    WorstAlignment worst = by_local_search(floor);
    if (worst.least < floor || worst.least == 0) return worst;
    solve_suffixes();
    const int least = least_from(empty_state(), 0, mismatches_, worst.least);
    return least < worst.least ? WorstAlignment{least, trace_back(least)} : worst;
  }

 private:
  using Set = Bits<Words>;
  struct Member {
    Set fragile;
    int span;
    std::vector<Set> covers;  // covers[i] is the must-match columns among the first i + 1 letters.
  };
  struct Known {
    int least;
    bool is_exact;  // Otherwise it is a lower bound.
  };
  static constexpr int kNoLimit = 1 << 29, kSpareStates = 4, kStepsPerLookUp = 8, kLeastRun = 64;
  static constexpr std::size_t kMostKnownWords = 1 << 23;

  // A state is `size_` sets on a stack: the covered columns, and then each member's live starts.
  Set* empty_state() {
    std::fill_n(states_.data(), size_, Set());
    return states_.data();
  }

  Set* push_copy(Set* state) {
    for (int at = 0; at < size_; ++at) state[size_ + at] = state[at];
    return state + size_;
  }

  // Reads a column. Its cost is the hits that end there, or the columns that they newly cover.
  int read(Set* state, int column, bool is_mismatch) const {
    Set covered = state[0];
    covered.shift_up(false);
    int cost = 0;
    for (const Member& member : members_) {
      Set& live = state[1 + (&member - members_.data())];
      live.shift_up(is_open_[column] && column + member.span <= length_);
      if (is_mismatch) live = live.without(member.fragile);
      if (!live.has(member.span - 1)) continue;
      live.remove(member.span - 1);
      cost += coverage_ ? member.covers.back().without(covered).count() : 1;
      if (coverage_) covered = covered | member.covers.back();
    }
    state[0] = covered & window_;
    return cost;
  }

  // The cost that the live starts will add if no mismatch follows, in the columns read so far.
  int pending(const Set* state) const {
    int hits = 0;
    Set covered;
    for (int at = 1; at < size_; ++at) {
      const Set* const covers = members_[at - 1].covers.data();
      if (coverage_) state[at].each([&](int back) { covered = covered | covers[back]; });
      else hits += state[at].count();
    }
    return hits + covered.without(state[0]).count();
  }

  int& suffix(int mismatches, int column) { return suffixes_[mismatches * (length_ + 1) + column]; }

  // The bounds with all mismatches still left stay 0, since only one path of the search uses them.
  void solve_suffixes() {
    effort_.spend((mismatches_ + 1LL) * (length_ + 1));
    suffixes_.assign(std::size_t(mismatches_ + 1) * (length_ + 1), 0);
    for (int left = 0; left < mismatches_; ++left)
      for (int column = length_ - 1; column >= 0; --column) {
        suffix(left, column) = suffix(left, column + 1);
        const int most = suffix(left, column) + (coverage_ ? longest_ : size_ - 1);
        suffix(left, column) = search(empty_state(), column, left, most);
      }
  }

  // The least cost of the columns from `first` on, or `limit` if that is less. It changes `state`.
  int least_from(Set* state, int first, int left, int limit) {
    if (suffix(left, first) >= limit) return limit;
    if (left == 0 && mismatches_ > 0) {
      const int bound = pending(state) + suffix(0, first);
      if (bound >= limit || !coverage_) return std::min(bound, limit);
    }
    if (left > 0 && !coverage_ && pending(state) + suffix(0, first) - left * most_spoiled_ >= limit)
      return limit;
    if (left == 0 || answers_.size() * key_.size() >= kMostKnownWords)
      return search(state, first, left, limit);
    effort_.spend(kStepsPerLookUp);
    for (int at = 0; at < size_; ++at) std::copy_n(state[at].words, Words, &key_[at * Words]);
    key_.back() = u64(first) << 32 | left;
    const std::size_t id = known_.intern(key_.data());
    if (id == answers_.size()) answers_.push_back({0, false});
    if (!answers_[id].is_exact && answers_[id].least < limit) {
      const int least = search(state, first, left, limit);
      answers_[id] = {least, least < limit};
    }
    return std::min(answers_[id].least, limit);
  }

  int search(Set* state, int first, int left, int limit) {
    int cost = 0, column = first;
    for (; cost + suffix(left, column) < limit; ++column) {
      if (column == length_) {
        limit = cost;
      } else if (column == first + std::max(2 * longest_, kLeastRun)) {
        // After so many matches all states are the same, so the answer is probably stored.
        limit = cost + least_from(push_copy(state), column, left, limit - cost);
      } else {
        if (left > 0 && is_useful_[column]) {
          Set* const next = push_copy(state);
          const int before = cost + read(next, column, true);
          limit = before + least_from(next, column + 1, left - 1, limit - before);
        }
        cost += read(state, column, false);
        continue;
      }
      break;
    }
    effort_.spend((column - first + 1LL) * size_ * Words * (left > 0 ? 2 : 1));
    return limit;
  }

  // The mismatches of an alignment whose cost is `least`, which must be the minimum.
  std::vector<int> trace_back(int least) {
    std::vector<int> mismatches;
    Set* const state = empty_state();
    for (int column = 0, left = mismatches_; column < length_ && left > 0; ++column) {
      Set* const next = push_copy(state);
      const int rest = least - read(next, column, true);
      const bool is_mismatch =
          is_useful_[column] && least_from(next, column + 1, left - 1, rest + 1) == rest;
      least -= read(state, column, is_mismatch);
      if (is_mismatch) {
        mismatches.push_back(column);
        --left;
      }
    }
    return mismatches;
  }

  int cost_of(const std::vector<int>& mismatches, int limit) {
    is_mismatch_.assign(length_, false);
    for (int column : mismatches) is_mismatch_[column] = true;
    Set* const state = empty_state();
    int cost = 0;
    for (int column = 0; column < length_ && cost < limit; ++column)
      cost += read(state, column, is_mismatch_[column]);
    effort_.spend(length_ * size_ * Words);
    return cost;
  }

  // Starts from evenly spaced mismatches, and moves each a little for as long as the cost falls.
  WorstAlignment by_local_search(int floor) {
    std::vector<int> columns;
    for (int at = 1; at <= mismatches_; ++at)
      columns.push_back((length_ + 1) * at / (mismatches_ + 1) - 1);
    WorstAlignment worst{cost_of(columns, kNoLimit), columns};
    for (int at = 0, unmoved = 0; unmoved < mismatches_; at = (at + 1) % mismatches_, ++unmoved) {
      columns = worst.mismatches;
      const int last = std::min(columns[at] + longest_ / 2, length_ - 1);
      for (columns[at] = std::max(columns[at] - longest_ / 2, 0); columns[at] <= last;
           ++columns[at]) {
        if (worst.least < std::max(floor, 1)) return worst;
        const int cost = cost_of(columns, worst.least);
        if (cost < worst.least) {
          worst = {cost, columns};
          unmoved = 0;
        }
      }
    }
    return worst;
  }

  const int length_, mismatches_;
  const bool coverage_;
  Effort& effort_;
  std::vector<Member> members_;
  std::vector<char> is_open_, is_useful_, is_mismatch_;
  Set window_;
  int longest_ = 1, size_ = 0;
  int most_spoiled_ = 0;  // The hits that one mismatch can cost.
  std::vector<Set> states_;
  std::vector<int> suffixes_;
  std::vector<u64> key_;
  Interner<> known_;
  std::vector<Known> answers_;
};

}  // namespace gpuseed
