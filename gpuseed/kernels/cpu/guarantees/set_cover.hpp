// Finds, counts or lists the alignments that a family misses, as a set cover with no automaton.
//
// A placement is a member at a start. A mismatch spoils the placements that put a fragile letter on
// its column, and a family misses when all are spoiled. The search takes an unspoiled placement,
// and tries each of its columns as its first mismatch. The columns before that one are then
// matches, so no alignment is met twice.
#pragma once
#include <algorithm>
#include <optional>
#include <vector>

#include "bits.hpp"
#include "placements.hpp"

namespace gpuseed {

constexpr int kMostCoverWords = 16;

// The size of the sets that a SetCover needs, for its placements and for its columns.
inline int cover_bits(const std::vector<std::string>& seeds, const MismatchTarget& target) {
  int placements = 0;
  for (const std::string& seed : seeds)
    placements += std::max(0, target.length - int(seed.size())) / target.step + 1;
  return std::max(placements, target.length);
}

template <int Words>
class SetCover {
 public:
  SetCover(const std::vector<std::string>& seeds, const MismatchTarget& target, Effort& effort)
      : length_(target.length), mismatches_(target.mismatches), effort_(effort), spoils_(length_) {
    std::vector<int> fragile;
    for (const std::string& seed : seeds) {
      fragile.clear();
      for (std::size_t at = 0; at < seed.size(); ++at)
        if (target.is_fragile(seed[at])) fragile.push_back(int(at));
      for (int start = target.phase; start + int(seed.size()) <= length_; start += target.step) {
        Set columns;
        for (int at : fragile) {
          columns.add(start + at);
          spoils_[start + at].add(int(columns_.size()));
        }
        columns_.push_back(columns);
      }
      effort_.spend(fragile.size() * (length_ + 1 - std::min<int>(seed.size(), length_)) / 2);
    }
  }

  // A column is left out if another spoils all that it does, as is common with periodic seeds.
  Bits<Words> useful_columns() const {
    Set useful = Set::first(length_);
    for (int column = 0; column < length_; ++column) {
      useful.remove(column);
      if (!spoiling_all(spoils_[column], useful).any()) useful.add(column);
    }
    return useful;
  }

  // The mismatches of an alignment that is missed, if there is one.
  std::optional<std::vector<int>> find() {
    std::optional<std::vector<int>> found;
    explore(useful_columns(), [&](Set last, Set) {
      found = path_;
      last.until([&](int column) {
        found->push_back(column);
        return true;  // Any one of these columns will do.
      });
      return true;
    });
    return found;
  }

  // Calls `visit(mismatches, free, ways)`, until it returns true: `ways` sets of so many mismatches
  // spoil every placement, whatever `free` other columns hold, while the remaining columns match.
  template <class Visit>
  void count(Visit visit) {
    explore(Set::first(length_), [&](Set last, Set free) {
      if (last.any()) return visit(mismatches_, 0, last.count());
      return visit(int(path_.size()), free.count(), 1);
    });
  }

  // Calls `visit(columns)`, until it returns true, for each miss that has the most mismatches.
  template <class Visit>
  bool list(Visit visit) {
    return explore(Set::first(length_),
                   [&](Set last, Set free) { return complete(last | free, visit); });
  }

 private:
  using Set = Bits<Words>;
  static constexpr int kStepsPerChoice = 4;

  template <class Visit>
  bool complete(Set among, Visit& visit) {
    if (int(path_.size()) == mismatches_) return visit(path_);
    if (int(path_.size()) + among.count() < mismatches_) return false;
    return Set(among).until([&](int column) {
      among.remove(column);
      path_.push_back(column);
      const bool stop = complete(among, visit);
      path_.pop_back();
      return stop;
    });
  }

  Set spoiling_all(const Set& placements, Set among) const {
    placements.until([&](int placement) {
      among = among & columns_[placement];
      return !among.any();
    });
    return among;
  }

  template <class Report>
  bool explore(Set allowed, Report report) {
    path_.clear();
    return branch(Set::first(int(columns_.size())), allowed, mismatches_, report);
  }

  // `report` gets the choices for a last mismatch, if `path_` needs one, and the free columns.
  template <class Report>
  bool branch(const Set& placements, Set allowed, int left, Report& report) {
    if (!placements.any()) return report(Set(), allowed);
    if (left == 0) return false;
    if (left == 1) {
      const Set last = spoiling_all(placements, allowed);
      return last.any() && report(last, Set());
    }
    if (left > 2 && !could_suffice(placements, allowed, left)) return false;
    const Set choices = fewest_choices(placements, allowed);
    effort_.spend((placements.count() / 2 + kStepsPerChoice * choices.count()) * (Words + 1) / 2);
    return choices.until([&](int column) {
      allowed.remove(column);
      path_.push_back(column);
      const bool stop = branch(placements.without(spoils_[column]), allowed, left - 1, report);
      path_.pop_back();
      return stop;
    });
  }

  bool could_suffice(const Set& placements, const Set& allowed, int left) const {
    const int needed = (placements.count() + left - 1) / left;
    return allowed.until(
        [&](int column) { return (spoils_[column] & placements).count() >= needed; });
  }

  Set fewest_choices(const Set& placements, const Set& allowed) const {
    int fewest = length_ + 1, chosen = 0;
    placements.each([&](int placement) {
      const int choices = (columns_[placement] & allowed).count();
      if (choices < fewest) {
        fewest = choices;
        chosen = placement;
      }
    });
    return columns_[chosen] & allowed;
  }

  const int length_, mismatches_;
  Effort& effort_;
  std::vector<Set> spoils_;   // For each column, the placements that a mismatch there spoils.
  std::vector<Set> columns_;  // For each placement, the columns under its fragile letters.
  std::vector<int> path_;     // The mismatches chosen so far.
};

// Calls `work` with the set cover of these seeds.
template <class Work>
auto with_cover(const std::vector<std::string>& seeds, const MismatchTarget& target, Effort& effort,
                Work work) {
  return with_words_for<kMostCoverWords>(cover_bits(seeds, target), [&](auto words) {
    return work(SetCover<words()>(seeds, target, effort));
  });
}

}  // namespace gpuseed
