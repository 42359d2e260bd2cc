// Where the automata of a call come from. Each is built, used and dropped while it is in cache.
#pragma once
#include <functional>
#include <vector>

#include "../../shared/candidates.hpp"
#include "compiler.hpp"

namespace gpuseed {

using Visit = std::function<void(std::size_t row, const Automaton&)>;
using VisitSeed = std::function<void(std::size_t row, std::string_view seed)>;

// Adds the seed to the error if its automaton is too large.
template <class Work>
auto naming(std::string_view seed, Work work) {
  try {
    return work();
  } catch (const TooLarge& error) {
    throw TooLarge(error.what() + (" " + std::string(seed)));
  }
}

struct Source {
  std::size_t size = 0, max_cells = 0;
  int letters = 0;
  virtual ~Source() = default;
  // Rows that are skipped are not visited.
  virtual void each(const Visit& visit) const = 0;
};

struct BatchSource : Source {
  std::vector<int> next, sizes;
  std::size_t capacity = 0;

  void each(const Visit& visit) const override {
    for (std::size_t row = 0; row < size; ++row)
      visit(row, {&next[row * capacity * letters], sizes[row], letters});
  }
};

struct CompilingSource : Source {
  Rule rule;

  // It may be spelled into `room`, which holds kMaxSpan letters.
  virtual std::string_view seed(std::size_t row, u8* room) const = 0;
  virtual bool is_visited(std::string_view /*seed*/) const { return true; }

  void each_seed(const VisitSeed& visit) const {
    u8 room[kMaxSpan];
    for (std::size_t row = 0; row < size; ++row) {
      poll();
      const std::string_view text = seed(row, room);
      if (is_visited(text)) visit(row, text);
    }
  }

  void each(const Visit& visit) const override {
    Compiler compiler(rule);
    each_seed([&](std::size_t row, std::string_view seed) {
      naming(seed, [&] { visit(row, compiler.compile(seed)); });
    });
  }
};

struct SeedSource : CompilingSource {
  std::vector<char> text;  // [size, width], padded with zeros.
  std::size_t width = 0;

  std::string_view seed(std::size_t row, u8* /*room*/ = nullptr) const override {
    return {&text[row * width], strnlen(&text[row * width], width)};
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

  u64 index(std::size_t row) const { return shard_index(start + row, shard, shards); }

  // How many rows have a lower index.
  std::size_t rows_before(u64 index) const {
    const u64 round = kShardBlock * shards, first = shard * kShardBlock;
    const u64 rest = std::clamp(index % round, first, first + kShardBlock) - first;
    return std::clamp<u64>(index / round * kShardBlock + rest, start, start + size) - start;
  }

  // How many rows from this one on have consecutive indices, at least.
  u64 consecutive_from(std::size_t row) const {
    return shards == 1 ? size - row : kShardBlock - (start + row) % kShardBlock;
  }

  std::string_view seed(std::size_t row, u8* room) const override {
    const std::size_t span = decode_candidate(space->view(), index(row), room);
    return {reinterpret_cast<char*>(room), span};
  }

  bool is_visited(std::string_view seed) const override {
    return !one_per_pair || stands_for_mirror_pair(reinterpret_cast<const u8*>(seed.data()),
                                                   int(seed.size()), rule.fit.data(), letters);
  }
};

}  // namespace gpuseed
