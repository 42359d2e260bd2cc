// The interface to the vector loops, which are compiled once per instruction set.
//
// The sweeps all run one recurrence, from the last column to the first:
//
//   value[row][state] = sum over the row's edges of weight * after[target][next(state, letter)]
//
// where a row is a state of the chain. After the last column, a value is `ends.hit` in the hit
// state and `ends.other` elsewhere, so one loop gives the probability of a hit or of a miss.
// Before column c, only the first reach[c] states can have been reached.
//
// Only plain pointers cross this interface. An inline function of the standard library compiled
// for one instruction set could be the copy that the linker keeps for all.
#pragma once
#include <cstddef>

namespace gpuseed {

constexpr int kTileBytes = 128;  // States are swept in tiles of this many bytes of values.

template <class T>
struct Ends {
  T hit, other;
};

// See `FlatChain` in gpuseed/models/chain.py. A tap is a distinct (letter, target) of a layer.
template <class T>
struct ChainView {
  const int *columns, *layers, *row_edges, *edge_tap, *taps;
  const T* edge_weight;
};

// An automaton laid out as next[letter * stride + state]. An extra last letter leaves states alone.
struct Transposed {
  const int* next;
  std::size_t stride;  // A multiple of the tile. Padding leads to the hit state.
  const int* reach;
  int deepest;  // The last entry of `reach`, which holds for all later columns.
};

constexpr int kModelLanes = 8;  // How many memoryless models share a sweep.

// The lanes of one seed; see cpu/sweeps/lane_sweep.hpp.
constexpr int kLaneStride = 136;  // An odd number of cache lines, so that heads share no cache set.
struct Lanes {
  struct Group {  // The heads of one depth.
    int first, end, depth;
    int late_end;  // Its late edges follow those of the group before it.
  };
  struct Late {  // An edge whose later value is not yet known when its head is swept.
    int head, target, letter;
  };
  const int* edges;
  const Group* groups;
  const Late* late;
  const double* to_hit;  // By a lane's length: the term for reaching a hit by matches alone.
  double weight[3];
  int group_count, span, others;  // `others` counts the column letters other than the match.
};

// A seed's automaton with a tracker in the lanes; see cpu/sweeps/tracker_sweep.hpp.
constexpr int kAdjacent = 4;
struct TrackedSweep {
  // next[letter * stride + state]. If letter 0 leads from an aligned run of kAdjacent states to
  // another run, the second of those entries is negative.
  const int *next, *failure;
  const int* reach;  // reach[d] is the number of states of depth at most d, up to `span`.
  const int* moves;  // Where a hit moves each lane. If it is negative, the value is `found`.
  const float* weight;
  std::size_t stride;
  int letters, span, lanes;
  float found;
};

// A seed as the proxy sees it; see cpu/families/proxy.hpp.
struct SeedMasks {
  unsigned long long solid, strict;  // The letters that are not jokers, and the must-match letters.
  int span, starts;
};

// The words in one column of a slice; see cpu/families/sample_walk.hpp.
constexpr int kSliceWords = 16;

// Several columns of a chain in one step; see `Fused` in gpuseed/planning/fused_steps.py.
constexpr int kMaxWords = 27, kMaxFusedColumns = 3;
constexpr int kNarrowFused = 4, kWideFused = 8;  // The two widths that a step can have.
struct FusedStep {
  const int* next;  // [states, words], as offsets into the values.
  const float *emit, *mix;
  int words, states;
};

// Seeds for shared/overlap_bound.hpp. Each array has room for kMostLanes more seeds.
constexpr int kMostLanes = 64;
struct SeedBatch {
  unsigned long long* masks[2];
  unsigned* rows;
  unsigned short *sums, *moments;
  int size;
};
struct OverlapTest;
struct OverlapKernel {
  // Moves the seeds that pass to the front, in order, and returns how many they are.
  int (*keep_hopeful)(const OverlapTest&, const SeedBatch&);
  int lanes;
};

struct VectorKernels {
  const char* name;
  // Columns [first, last) of any chain, in a fixed order and with no fused multiply-add.
  // The values are [rows, stride], and the two buffers swap with each column.
  void (*sweep_double)(const ChainView<double>&, const Transposed&, int first, int last,
                       double*& after, double*& before, double* tapped);
  void (*sweep_float)(const ChainView<float>&, const Transposed&, int first, int last,
                      float*& after, float*& before, float* tapped);
  // The same order for memoryless models: weight[letters, kModelLanes], values[states, the same].
  void (*sweep_models)(const double* weight, const int* next, int letters, int states,
                       const double* after, double* before);
  // Computes every head's values at two successive times. `now` points at the first, in head 0.
  void (*sweep_lanes)(const Lanes&, double* now);
  void (*sweep_fused)(const FusedStep&, int width, const float* after, float* before);
  // Columns [first, last), with values[lanes / 2, stride, 2]. The buffers swap with each column.
  void (*sweep_tracked)(const TrackedSweep&, int first, int last, float*& after, float*& before);
  // The charge for all placements of the second seed that start `shift` or more after the first.
  double (*overlaps)(const SeedMasks&, const SeedMasks&, int shift, const double* charge);
  // Writes the alignments of a slice that a seed misses. Returns the weight of those in `among`.
  long long (*slice_misses)(const unsigned long long* planes, const int* offsets, int terms,
                            int starts, const unsigned long long* among, const long long* weights,
                            unsigned long long* missed);
  const OverlapKernel* overlap_bound;
};

extern const VectorKernels portable_kernels, avx2_kernels, avx512_kernels, neon_kernels;
extern const OverlapKernel portable_overlap_kernel, avx2_overlap_kernel, avx512_overlap_kernel,
    neon_overlap_kernel;

// In the files that are compiled for each variant, this prefixes a name with the variant's.
#define GPUSEED_JOIN_(variant, name) variant##_##name
#define GPUSEED_JOIN(variant, name) GPUSEED_JOIN_(variant, name)
#define GPUSEED_NAMED(name) GPUSEED_JOIN(GPUSEED_VARIANT, name)

}  // namespace gpuseed
