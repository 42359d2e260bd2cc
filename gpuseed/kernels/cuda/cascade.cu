// One stage of the cascade: the bound of shared/overlap_bound.hpp, with one thread for each seed.

namespace gpuseed {

constexpr int kMostDeviceShifts = 12;

template <int Masks>
GPUSEED_FN bool is_hopeful(const OneSeed& seed, const OverlapTest& test) {
  u32 sum = 0, moment = 0;
  return OverlapBound<OneSeed, Masks, kMostDeviceShifts - 1>{seed}.shortfall(test, sum, moment);
}

}  // namespace gpuseed

// Tests the first counts[stage] rows. Those that pass go into `kept`, and into counts[stage + 1].
extern "C" __global__ void cascade(const u8* text, int width, const int* rows, int* counts,
                                   int stage, const u8* of_letter, const float* log_ratio,
                                   const u16* power, int masks, int length, int shifts,
                                   float log_miss, int* kept) {
  const int listed = blockIdx.x * blockDim.x + threadIdx.x;
  if (listed >= counts[stage]) return;
  const int row = rows[listed];
  const u8* const letters = text + u64(row) * width;
  int span = 0;
  while (span < width && letters[span]) ++span;
  const int starts = length - span + 1;
  if (shifts > most_shifts(span, starts)) shifts = most_shifts(span, starts);
  if (shifts > 0) {
    const Levels levels{of_letter, log_ratio, power, masks};
    OneSeed seed{{}, power};
    find_masks(levels, letters, span, seed.masks);
    const float log_hit = log_chance_of_hit(levels, span, seed.masks);
    const OverlapTest test = overlap_test(levels, log_hit, span, starts, 0, shifts, log_miss);
    if (!(masks == 1 ? is_hopeful<1>(seed, test) : is_hopeful<2>(seed, test))) return;
  }
  append(counts + stage + 1, kept, row);
}
