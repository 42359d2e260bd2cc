// The sources of a call's automata. Each automaton is built, used and dropped while it is in cache.
#pragma once
#include <functional>
#include <vector>

#include "../../shared/candidates.hpp"
#include "compiler.hpp"

namespace gpuseed {

using Visit = std::function<void(std::size_t row, const Automaton&)>;
using VisitSeed = std::function<void(std::size_t row, std::string_view seed)>;

// Runs `work`, and adds the seed's text to any TooLarge error.
template <class Work>
auto blaming(std::string_view seed, Work work) {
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
  // Visits each row's automaton. A source may skip rows, such as one seed of each mirror pair.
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

  // The seed of a row. Its text may be written into `room`, which holds kMaxSpan letters.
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
      blaming(seed, [&] { visit(row, compiler.compile(seed)); });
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

// A space of candidates that owns its arrays; see shared/candidates.hpp.
struct Space {
  std::vector<u64> segments, binomial;
  std::vector<u8> symbols;
  int side = 0;
  bool palindromes = false;

  int kinds() const { return int(symbols.size()) - 1; }
  int stride() const { return kSegmentCounts + kinds(); }
  int segment_count() const { return int(segments.size() / stride()); }
  const u64* segment(int number) const { return &segments[std::size_t(number) * stride()]; }
  u64 size() const { return segment(segment_count() - 1)[kSegmentEnd]; }
  SpaceView view() const {
    return {segments.data(), binomial.data(), symbols.data(), segment_count(), kinds(), side,
            palindromes};
  }

  // Fills the binomials, and checks that each segment is as long as its counts make it.
  void finish() {
    require(kinds() > 0 && !segments.empty() && segments.size() % stride() == 0, "bad space");
    for (u8 letter : symbols)
      require(letter > ' ' && letter < kSeedLetters && letter != ',' &&
                  std::count(symbols.begin(), symbols.end(), letter) == 1,
              "bad space letter");
    for (int number = 0; number < segment_count(); ++number) {
      const u64 span = segment(number)[kSegmentSpan], middle = segment(number)[kSegmentMiddle];
      require(span > 0 && span <= kMaxSpan && middle < kSeedLetters, "bad span");
      side = std::max(side, int(span) + 1);
    }
    binomial.assign(side * side, 0);
    for (int n = 0; n < side; ++n)
      for (int k = 0; k <= n; ++k) {
        u64& cell = binomial[n * side + k];
        if (k == 0) cell = 1;
        else if (__builtin_add_overflow(binomial[(n - 1) * side + k - 1],
                                        binomial[(n - 1) * side + k], &cell))
          cell = ~0ull;
      }
    constexpr u64 kMostSeeds = 1ull << 62;
    u64 end = 0;
    for (int number = 0; number < segment_count(); ++number) {
      const u64* const fields = segment(number);
      long long vacant = palindromes ? fields[kSegmentSpan] / 2 : fields[kSegmentSpan];
      u64 count = 1;
      for (int kind = 0; kind < kinds(); ++kind) {
        const u64 left = fields[kSegmentCounts + kind];
        const long long choices = kind ? vacant : vacant - 2 + palindromes;
        if (left == 0) continue;
        require(choices > 0 && left <= u64(choices) &&
                    !__builtin_mul_overflow(count, binomial[choices * side + left], &count),
                "bad counts");
        vacant -= left;
      }
      require(fields[kSegmentFirst] == end && count < kMostSeeds && end < kMostSeeds,
              "bad segment start");
      end += count;
      require(fields[kSegmentEnd] == end, "bad segment end");
    }
  }
};

struct RangeSource : CompilingSource {
  std::shared_ptr<const Space> space;
  u64 start = 0, shard = 0, shards = 1;
  bool one_per_pair = false;

  u64 index(std::size_t row) const { return shard_index(start + row, shard, shards); }

  // The number of rows whose candidate has a lower index than this.
  std::size_t rows_before(u64 index) const {
    const u64 round = kShardBlock * shards, first = shard * kShardBlock;
    const u64 rest = std::clamp(index % round, first, first + kShardBlock) - first;
    return std::clamp<u64>(index / round * kShardBlock + rest, start, start + size) - start;
  }

  // At least this many rows, from this one on, have consecutive indices.
  u64 consecutive_from(std::size_t row) const {
    return shards == 1 ? size - row : kShardBlock - (start + row) % kShardBlock;
  }

  std::string_view seed(std::size_t row, u8* room) const override {
    const std::size_t span = decode_candidate(space->view(), index(row), room);
    return {reinterpret_cast<char*>(room), span};
  }

  bool is_visited(std::string_view seed) const override {
    return !one_per_pair ||
           stands_for_mirror_pair(bytes_of(seed), int(seed.size()), rule.fit.data(), letters);
  }
};

}  // namespace gpuseed
