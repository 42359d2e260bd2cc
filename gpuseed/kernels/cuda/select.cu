// Lists the rows that may belong to the top k: `contenders` of screening.py, in one block.
//
// A negative value marks a row that is no candidate. Other floats are ordered as their bits are,
// so the k-th best is found a bit at a time. Shared memory holds one counter for each pass.

namespace gpuseed {

// Larger is better, and 0 is no candidate.
GPUSEED_FN u32 goodness(float value, bool miss) {
  return value < 0 ? 0 : miss ? 0x7fffffffu - __float_as_uint(value) : __float_as_uint(value) + 1;
}

GPUSEED_FN int count_from(const float* values, int count, bool miss, u32 least, int pass) {
  int* const total = reinterpret_cast<int*>(shared_memory) + pass;
  int own = 0;
  for (int row = threadIdx.x; row < count; row += blockDim.x)
    own += goodness(values[row], miss) >= least;
  if (own) atomicAdd(total, own);
  __syncthreads();
  return *total;
}

}  // namespace gpuseed

// `bound` and `slack` are scaled as the values are. A negative bound is none.
extern "C" __global__ void keep_contenders(float* values, int count, int top, int miss,
                                           double bound, double factor, double slack, int* rows) {
  const auto survives = [&](double value, double limit) {
    return value >= 0 && (limit < 0 || (miss ? limit * factor + slack >= value
                                             : value * factor + slack >= limit));
  };
  if (threadIdx.x < 32) reinterpret_cast<int*>(shared_memory)[threadIdx.x] = 0;
  for (int row = threadIdx.x; row < count; row += blockDim.x)
    if (!survives(values[row], bound)) values[row] = -1;
  __syncthreads();

  double kth = -1;
  if (count_from(values, count, miss, 1, 31) > top) {
    u32 least = 0;
    for (int bit = 30; bit >= 0; --bit)
      if (count_from(values, count, miss, least | 1u << bit, bit) >= top) least |= 1u << bit;
    kth = __uint_as_float(miss ? 0x7fffffffu - least : least - 1);
  }
  for (int row = threadIdx.x; row < count; row += blockDim.x)
    if (survives(values[row], kth)) append(rows, row);
}
