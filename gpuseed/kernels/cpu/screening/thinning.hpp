// Takes a source's seeds through the cascade in batches, and gives the survivors to the screener.
#pragma once
#include <array>
#include <map>
#include <vector>

#include "cascade.hpp"
#include "screener.hpp"
#include "spaced_masks.hpp"

namespace gpuseed {

class Thinning {
 public:
  Thinning(const OverlapKernel& kernel, const Levels& levels, int length, Screener& screener)
      : kernel_(kernel), levels_(levels), length_(length), screener_(screener) {}

  void run(const CompilingSource& source) {
    const auto* range = dynamic_cast<const RangeSource*>(&source);
    if (range && is_spaced(*range->space)) run_spaced(*range);
    else run_spelled(source);
  }

 private:
  static constexpr int kLargestBatch = 1 << 15, kBatchGrowth = 4, kMostWaiting = 8 * kLargestBatch;

  bool is_spaced(const Space& space) const {
    return space.kinds() == 1 && !space.palindromes && space.side <= kMaskBits &&
           levels_.masks == 1 && levels_.of_letter[space.symbols[0]] == 0 &&
           levels_.of_letter[space.symbols[1]] == 1;
  }

  // Batches stay small until there is a bound, since the cascade can drop nothing without one.
  int next_batch_size() {
    if (std::isnan(screener_.log_miss())) batch_size_ = kMostLanes;
    else batch_size_ = std::min(kBatchGrowth * batch_size_, kLargestBatch);
    return batch_size_;
  }

  template <class Spell>
  void screen_batch(const CompilingSource& source, Cascade& cascade, Spell spell) {
    const double began = seconds_now();
    u8 letters[kMaxSpan];
    for (int at = 0; at < batch_.size; ++at) {
      const std::string_view seed = spell(at, letters);
      if (source.is_visited(seed)) screener_.screen(batch_.rows[at], seed);
    }
    cascade.count_automata(batch_.size, seconds_now() - began);
  }

  // Spells out every seed, and groups them by shape: the span and the bits in each mask.
  void run_spelled(const CompilingSource& source) {
    struct Seed {
      u64 masks[2];
      u32 row;
    };
    std::map<std::array<int, 3>, std::vector<Seed>> by_shape;
    std::size_t waiting = 0;
    const auto flush = [&] {
      for (const auto& [shape, seeds] : by_shape) {
        Cascade cascade(kernel_, levels_, shape[0], seeds[0].masks, length_);
        for (auto seed = seeds.begin(); seed != seeds.end();) {
          if (cascade.drops_all(screener_.log_miss())) break;
          const int size = next_batch_size();
          for (batch_.size = 0; batch_.size < size && seed != seeds.end(); ++seed)
            batch_.add(seed->masks[0], seed->masks[1], seed->row);
          cascade.thin(batch_, screener_.log_miss());
          screen_batch(source, cascade,
                       [&](int at, u8* to) { return source.seed(batch_.rows[at], to); });
        }
      }
      by_shape.clear();
      waiting = 0;
    };
    source.each_seed([&](std::size_t row, std::string_view text) {
      const int span = int(text.size());
      if (span == 0 || span >= kMaskBits || text.find(',') != text.npos)
        return screener_.screen(row, text);
      Seed seed{{}, u32(row)};
      find_masks(levels_, bytes_of(text), span, seed.masks);
      by_shape[{span, count_bits(seed.masks[0]), count_bits(seed.masks[1])}].push_back(seed);
      ++waiting;
      if (waiting == kMostWaiting) flush();
    });
    flush();
  }

  // Takes the masks straight from the candidates' indices, and spells out only the survivors.
  void run_spaced(const RangeSource& source) {
    SpacedMasks masks(source);
    std::size_t row = 0;
    for (int number = 0; number < source.space->segment_count(); ++number) {
      const u64* const segment = source.space->segment(number);
      const std::size_t end = source.rows_before(segment[kSegmentEnd]);
      if (row < end) run_segment(source, masks, segment, row, end);
      row = end;
    }
  }

  void run_segment(const RangeSource& source, SpacedMasks& masks, const u64* segment,
                   std::size_t row, std::size_t end) {
    const int span = int(segment[kSegmentSpan]), jokers = int(segment[kSegmentCounts]);
    const u64 same_weight[2] = {~0ull >> (kMaskBits - span + jokers), 0};
    Cascade cascade(kernel_, levels_, span, same_weight, length_);
    const u8 joker = source.space->symbols[0], must_match = source.space->symbols[1];
    const auto spell = [&](int at, u8* to) {
      const u64 mask = batch_.masks[0][at];
      for (int bit = 0; bit < span; ++bit)
        to[span - 1 - bit] = mask >> bit & 1 ? must_match : joker;
      return std::string_view(reinterpret_cast<char*>(to), span);
    };
    while (row < end && !cascade.drops_all(screener_.log_miss())) {
      poll();
      const std::size_t stop = std::min(row + next_batch_size(), end);
      batch_.size = 0;
      for (int run; row < stop; row += run) {
        run = int(std::min<u64>(stop - row, source.consecutive_from(row)));
        masks.append(span, jokers, source.index(row) - segment[kSegmentFirst], u32(row), run,
                     batch_);
      }
      cascade.thin(batch_, screener_.log_miss());
      screen_batch(source, cascade, spell);
    }
  }

  const OverlapKernel& kernel_;
  const Levels levels_;
  const int length_;
  Screener& screener_;
  int batch_size_ = kMostLanes;
  SeedBuffer batch_{kLargestBatch};
};

}  // namespace gpuseed
