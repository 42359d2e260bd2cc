// Where the automata of a call come from. Each is built, used and dropped while it is in cache.
#pragma once
#include <functional>
#include <vector>

#include "../shared/candidates.hpp"
#include "compiler.hpp"

namespace gpuseed {

using Visit = std::function<void(std::size_t row, const Automaton&)>;
// Returns true if it has dealt with the row, which then needs no automaton.
using Shortcut = std::function<bool(std::size_t row, std::string_view seed)>;

struct Source {
  std::size_t size = 0, max_cells = 0;
  int letters = 0;
  virtual ~Source() = default;
  // Rows that are skipped are not visited.
  virtual void each(const Visit& visit, const Shortcut& shortcut = {}) const = 0;
};

struct BatchSource : Source {
  std::vector<int> next, sizes;
  std::size_t capacity = 0;

  void each(const Visit& visit, const Shortcut& = {}) const override {
    for (std::size_t row = 0; row < size; ++row)
      visit(row, {&next[row * capacity * letters], sizes[row], letters});
  }
};

struct CompilingSource : Source {
  Rule rule;

 protected:
  void compile(Compiler& compiler, std::size_t row, std::string_view seed, const Visit& visit,
               const Shortcut& shortcut) const {
    poll();
    if (shortcut && shortcut(row, seed)) return;
    try {
      visit(row, compiler.compile(seed));
    } catch (const TooLarge& error) {
      throw TooLarge(error.what() + (" " + std::string(seed)));
    }
  }
};

struct SeedSource : CompilingSource {
  std::vector<char> text;  // [size, width], padded with zeros.
  std::size_t width = 0;

  std::string_view seed(std::size_t row) const {
    return {&text[row * width], strnlen(&text[row * width], width)};
  }

  void each(const Visit& visit, const Shortcut& shortcut = {}) const override {
    Compiler compiler(rule);
    for (std::size_t row = 0; row < size; ++row) compile(compiler, row, seed(row), visit, shortcut);
  }
};

struct Space {
  std::vector<u64> segments, binomial;
  std::vector<u8> symbols;
  int side = 0;
  bool palindromes = false;

  int kinds() const { return int(symbols.size()) - 1; }
  u64 size() const { return segments[segments.size() - (4 + kinds()) + 1]; }
  SpaceView view() const {
    return {segments.data(), binomial.data(),
            symbols.data(),  int(segments.size() / (4 + kinds())),
            kinds(),         side,
            palindromes};
  }

  // Fills the binomials, and checks that each segment is as long as its counts make it.
  void finish() {
    require(kinds() > 0 && !segments.empty() && segments.size() % (4 + kinds()) == 0, "bad space");
    for (u8 letter : symbols)
      require(letter > ' ' && letter < kSeedLetters && letter != ',' &&
                  std::count(symbols.begin(), symbols.end(), letter) == 1,
              "bad space letter");
    for (std::size_t at = 2; at < segments.size(); at += 4 + kinds()) {
      require(segments[at] > 0 && segments[at] <= kMaxSpan && segments[at + 1] < kSeedLetters,
              "bad span");
      side = std::max(side, int(segments[at]) + 1);
    }
    binomial.assign(side * side, 0);
    for (int n = 0; n < side; ++n)
      for (int k = 0; k <= n; ++k) {
        u64& cell = binomial[n * side + k] = 1;
        if (k && __builtin_add_overflow(binomial[(n - 1) * side + k - 1],
                                        binomial[(n - 1) * side + k], &cell))
          cell = ~0ull;
      }
    u64 end = 0;
    for (std::size_t at = 0; at < segments.size(); at += 4 + kinds()) {
      long long vacant = palindromes ? segments[at + 2] / 2 : segments[at + 2];
      u64 count = 1;
      for (int kind = 0; kind < kinds(); ++kind) {
        const u64 left = segments[at + 4 + kind];
        const long long choices = kind ? vacant : vacant - 2 + palindromes;
        if (left == 0) continue;
        require(choices > 0 && left <= u64(choices) &&
                    !__builtin_mul_overflow(count, binomial[choices * side + left], &count),
                "bad counts");
        vacant -= left;
      }
      require(segments[at] == end && count < 1ull << 62 && end < 1ull << 62, "bad segment start");
      require(segments[at + 1] == (end += count), "bad segment end");
    }
  }
};

struct RangeSource : CompilingSource {
  std::shared_ptr<const Space> space;
  u64 start = 0, shard = 0, shards = 1;
  bool one_per_pair = false;

  void each(const Visit& visit, const Shortcut& shortcut = {}) const override {
    Compiler compiler(rule);
    const SpaceView view = space->view();
    u8 seed[kMaxSpan];
    for (std::size_t row = 0; row < size; ++row) {
      const int span = decode_candidate(view, shard_index(start + row, shard, shards), seed);
      if (!one_per_pair || stands_for_mirror_pair(seed, span, rule.fit.data(), letters))
        compile(compiler, row, {reinterpret_cast<char*>(seed), std::size_t(span)}, visit, shortcut);
    }
  }
};

}  // namespace gpuseed
