// Decodes candidate indices into seeds, and compiles seeds into a padded tensor of automata.
//
// text[row][width] holds seeds, padded with zeros. Lists of rows are filled through an integer
// counter, in any order; no result depends on that order.

namespace gpuseed {

constexpr int kWarp = 32;
constexpr int kDepths = 32;  // `reach` is recorded for this many columns, one for each lane.

struct Warp {
  static constexpr int size = kWarp;
  int lane;
  GPUSEED_FN void sync() const { __syncwarp(); }
  GPUSEED_FN bool is_first_with(int key) const {
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ < 700
    // Cards before Volta cannot match keys in one step, so the lanes vote on each bit.
    u32 alike = ~0u;
#pragma unroll 1
    for (int bit = 0; bit < 31; ++bit) {
      const bool is_set = key >> bit & 1;
      const u32 votes = ballot(is_set);
      alike &= is_set ? votes : ~votes;
    }
#else
    const u32 alike = __match_any_sync(~0u, key);
#endif
    return __ffs(alike) == lane + 1;
  }
  GPUSEED_FN u32 ballot(bool vote) const { return __ballot_sync(~0u, vote); }
  GPUSEED_FN int count(u32 votes) const { return __popc(votes); }
};

GPUSEED_FN void append(int* count, int* list, int row) { list[atomicAdd(count, 1)] = row; }

}  // namespace gpuseed

using namespace gpuseed;

// One thread decodes each candidate. The rows to evaluate go into `rows`, and `listed` counts them.
extern "C" __global__ void decode(const u64* segments, const u64* binomial, const u8* symbols,
                                  int segment_count, int kinds, int width, int palindromes,
                                  u64 start, u64 shard, u64 shards, int count, const u8* fit,
                                  int letters, int one_per_pair, u8* text, int* listed, int* rows) {
  const int row = blockIdx.x * blockDim.x + threadIdx.x;
  if (row >= count) return;
  const SpaceView space{segments, binomial, symbols, segment_count, kinds, width + 1, palindromes};
  u8* const seed = text + u64(row) * width;
  const int span = decode_candidate(space, shard_index(start + row, shard, shards), seed);
  for (int at = span; at < width; ++at) seed[at] = 0;
  if (!one_per_pair || stands_for_mirror_pair(seed, span, fit, letters)) append(listed, rows, row);
}

// One warp builds each automaton. Slot i of next[slot][capacity][letters] gets that of rows[i].
// An automaton that does not fit gets size 0, and its row is listed in `overflow`. The first c
// columns lead only to states below reach[slot][c]. `scratch` is [warp][2][capacity].
extern "C" __global__ void build(const u8* text, int width, const int* rows, int count,
                                 const u8* fit, int letters, int longest, int max_states,
                                 int capacity, int* next, int* sizes, int* spans, int* reach,
                                 int* scratch, int* overflows, int* overflow) {
  const Warp team{int(threadIdx.x % kWarp)};
  const int warp = (blockIdx.x * blockDim.x + threadIdx.x) / kWarp;
  int* const failure = scratch + u64(warp) * 2 * capacity;
  for (int slot = warp; slot < count; slot += gridDim.x * blockDim.x / kWarp) {
    const int row = rows[slot];
    const u8* const seed = text + u64(row) * width;
    int span = 0;
    for (int at = team.lane; at - team.lane < width; at += kWarp)
      span += team.count(team.ballot(at < width && seed[at]));
    // A seed that is too long is built with no positions, so that its automaton never hits.
    const int depths = span <= longest ? span : 0;
    int* const reached = reach + u64(slot) * kDepths;
    int states = build_seed_automaton(team, seed, depths, fit, letters, capacity,
                                      next + u64(slot) * capacity * letters, failure,
                                      failure + capacity, reached, kDepths);
    team.sync();
    if (states > max_states) states = -1;
    if (team.lane >= depths) reached[team.lane] = states;
    if (team.lane == 0) {
      sizes[slot] = states < 0 ? 0 : states;
      spans[slot] = span;
      if (states < 0) append(overflows, overflow, row);
    }
  }
}
