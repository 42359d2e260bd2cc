// The interface to the vector loops, which are compiled once per instruction set.
//
// All run one recurrence, from the last column to the first:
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

// An automaton by letter: next[letter * stride + state]. The last letter is the identity.
struct Transposed {
  const int* next;
  std::size_t stride;  // A multiple of the tile. Padding leads to the hit state.
  const int* reach;
  int deepest;  // The last entry of `reach`, which holds for all later columns.
};

// See lane_sweep.hpp.
constexpr int kLaneStride = 136;  // An odd number of cache lines, so that heads share no set.
struct Lanes {
  struct Group {  // The heads of one depth.
    int first, end, depth;
    int late_end;  // Its late edges follow those of the group before it.
  };
  struct Late {  // An edge whose second time is not known yet when its head is swept.
    int head, target, letter;
  };
  const int* edges;
  const Group* groups;
  const Late* late;
  const double* to_hit;  // By length of lane.
  double weight[3];
  int group_count, span, others;
};

// See tracker_sweep.hpp.
constexpr int kAdjacent = 4;
struct TrackedSweep {
  // next[letter * stride + state]. If letter 0 leads from an aligned run of kAdjacent states to
  // another run, the second of those entries is negative.
  const int *next, *failure;
  const int* reach;  // By depth, up to `span`: the number of states that are no deeper.
  const int* moves;  // Where a hit moves each lane. If it is negative, the value is `found`.
  const float* weight;
  std::size_t stride;
  int letters, span, lanes;
  float found;
};

// See families.hpp.
struct SeedMasks {
  unsigned long long solid, strict;  // Where there is no joker, and where a match is a must.
  int span, starts;
};

// See sample_walk.hpp.
constexpr int kSliceWords = 16;

// See `Fused` in gpuseed/planning/fused_steps.py.
constexpr int kMaxWords = 27;
struct FusedStep {
  const int* next;  // [states, words], as offsets into the values.
  const float *emit, *mix;
  int words, states;
};

// See shared/overlap_bound.hpp. Each array has room for kMostLanes more seeds.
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
  // Eight memoryless models at once, in the same order: weight[letters, 8], values[states, 8].
  void (*sweep_models)(const double* weight, const int* next, int letters, int states,
                       const double* after, double* before);
  // Fills two times of every head. `now` points at the first of them, in head 0.
  void (*sweep_lanes)(const Lanes&, double* now);
  void (*sweep_fused)(const FusedStep&, int width, const float* after, float* before);
  // Columns [first, last), with values[lanes / 2, stride, 2]. The two buffers swap with each
  // column.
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

// Within the files that are compiled for each variant, that variant's own name for a thing.
#define GPUSEED_JOIN_(variant, name) variant##_##name
#define GPUSEED_JOIN(variant, name) GPUSEED_JOIN_(variant, name)
#define GPUSEED_NAMED(name) GPUSEED_JOIN(GPUSEED_VARIANT, name)

}  // namespace gpuseed
