// The loops that vector_kernels.hpp describes, compiled for the instruction set GPUSEED_VARIANT.
#include "vector_kernels.hpp"

#include <utility>

#include "../../shared/common.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(GPUSEED_NEON)
#include <arm_neon.h>
#endif

namespace gpuseed {
namespace {

#if defined(__AVX512F__)
constexpr int kBytes = 64;
#elif defined(__AVX2__)
constexpr int kBytes = 32;
#else
constexpr int kBytes = 16;
#endif

template <class T, int Bytes = kBytes>
struct VectorOf {
  typedef T type __attribute__((vector_size(Bytes), aligned(sizeof(T)), may_alias));
};
template <class T, int Bytes = kBytes>
using Vector = typename VectorOf<T, Bytes>::type;
using Doubles = Vector<double>;

// Not memcpy: GCC copies 32 bytes in halves through the stack, and the whole load then stalls.
template <int Bytes = kBytes, class T>
Vector<T, Bytes> load(const T* from) {
  return *reinterpret_cast<const Vector<T, Bytes>*>(from);
}

template <class T, class V>
void store(T* to, V vector) {
  *reinterpret_cast<Vector<T, sizeof(V)>*>(to) = vector;
}

// Plain loads. The gather instructions are no faster on AMD processors, and about half as fast
// on Intel's once their microcode mitigates gather data sampling.
template <class T, std::size_t... Lane>
auto gather(const T* table, const int* index, std::index_sequence<Lane...>) {
  return Vector<T, sizeof...(Lane) * sizeof(T)>{table[index[Lane]]...};
}

template <int Bytes = kBytes, class T>
Vector<T, Bytes> gather(const T* table, const int* index) {
  return gather(table, index, std::make_index_sequence<Bytes / sizeof(T)>{});
}

// Screening needs only an error bound, so it may fuse. Exact values must not.
template <class V>
V multiply_add(V a, V b, V sum) {
#if defined(__FMA__)
  if constexpr (sizeof a[0] == sizeof(double)) return _mm_fmadd_pd(a, b, sum);
  else if constexpr (sizeof a == 16) return _mm_fmadd_ps(a, b, sum);
  else return _mm256_fmadd_ps(a, b, sum);
#elif defined(GPUSEED_NEON)
  if constexpr (sizeof a[0] == sizeof(double))
    return V(vfmaq_f64(float64x2_t(sum), float64x2_t(a), float64x2_t(b)));
  else return V(vfmaq_f32(float32x4_t(sum), float32x4_t(a), float32x4_t(b)));
#else
  return a * b + sum;
#endif
}

// These stand in for std::min and std::swap, which must not be instantiated here; see the header.
int least(int a, int b) { return a < b ? a : b; }

template <class T>
void swap_buffers(T*& after, T*& before) {
  T* const done = before;
  before = after;
  after = done;
}

// For each tile of states, every tap is gathered once into `tapped`, and the rows then sum those.
template <class T>
void sweep(const ChainView<T>& chain, const Transposed& automaton, int first, int last, T*& after,
           T*& before, T* tapped) {
  constexpr int lanes = kBytes / sizeof(T), vectors = kTileBytes / kBytes, tile = lanes * vectors;
  const std::size_t stride = automaton.stride;
  for (int column = last - 1; column >= first; --column) {
    const auto [first_row, rows, first_tap, tap_count] =
        read_layer(chain.layers, chain.columns[column]);
    const int* row_edges = chain.row_edges + first_row;
    const int* taps = chain.taps + 2 * std::size_t(first_tap);
    const int reach = automaton.reach[least(column, automaton.deepest)];
    for (int state = 0; state < reach; state += tile) {
      for (int tap = 0; tap < tap_count; ++tap) {
        const int* next = automaton.next + taps[2 * tap] * stride + state;
        const T* values = after + taps[2 * tap + 1] * stride;
        for (int v = 0; v < vectors; ++v)
          store(tapped + tap * tile + v * lanes, gather(values, next + v * lanes));
      }
      for (int row = 0; row < rows; ++row) {
        Vector<T> sum[vectors] = {};
        for (int edge = row_edges[row]; edge < row_edges[row + 1]; ++edge) {
          const T* values = tapped + chain.edge_tap[edge] * tile;
          for (int v = 0; v < vectors; ++v)
            sum[v] += chain.edge_weight[edge] * load(values + v * lanes);
        }
        for (int v = 0; v < vectors; ++v) store(before + row * stride + state + v * lanes, sum[v]);
      }
    }
    swap_buffers(after, before);
  }
}

template <int Letters>
void sweep_models_over(const double* __restrict weight, const int* next, int letters, int states,
                       const double* after, double* __restrict before) {
  constexpr long models = kModelLanes;
  constexpr int lanes = kBytes / sizeof(double), vectors = kModelLanes / lanes;
  if (Letters) letters = Letters;
  for (std::size_t state = 0; state < std::size_t(states); ++state)
    for (int v = 0; v < vectors; ++v) {
      const int* edge = next + state * letters;
      Doubles sum = load(weight + v * lanes) * load(after + edge[0] * models + v * lanes);
      for (int a = 1; a < letters; ++a)
        sum +=
            load(weight + a * kModelLanes + v * lanes) * load(after + edge[a] * models + v * lanes);
      store(before + state * models + v * lanes, sum);
    }
}

void sweep_models(const double* weight, const int* next, int letters, int states,
                  const double* after, double* before) {
  const auto step = letters == 2 ? sweep_models_over<2> : sweep_models_over<0>;
  step(weight, next, letters, states, after, before);
}

using Pair = Vector<double, 2 * sizeof(double)>;  // A head's values at two successive times.

// Horner's rule along each lane. A length that is known when compiling unrolls the loop.
template <int Others, int Length>
void sweep_group(const Lanes& lanes, const Lanes::Group& group, double* now) {
  const int span = lanes.span, length = Length ? Length : span - group.depth;
  const Pair match = lanes.weight[0] - Pair{}, to_hit = lanes.to_hit[length] - Pair{};
  const Pair weight[] = {lanes.weight[1] - Pair{}, lanes.weight[2] - Pair{}};
  const int* edges = lanes.edges + group.end * Others * span + group.depth;
  double* const first = now + group.first * kLaneStride;
  for (double* head = now + group.end * kLaneStride; head != first;) {
    head -= kLaneStride;
    edges -= Others * span;
    Pair total = to_hit;
    for (int letter = 0; letter < Others; ++letter) {
      const int* edge = edges + letter * span;
      Pair sum = load<sizeof(Pair)>(now + edge[length - 1]);
#pragma GCC unroll 32
      for (int at = length - 2; at >= 0; --at)
        sum = multiply_add(sum, match, load<sizeof(Pair)>(now + edge[at]));
      total = multiply_add(sum, weight[letter], total);
    }
    store(head, total);
  }
}

template <int Others, int... Length>
void sweep_lanes_over(const Lanes& lanes, double* now, std::integer_sequence<int, Length...>) {
  using Sweep = void (*)(const Lanes&, const Lanes::Group&, double*);
  static constexpr Sweep by_length[] = {sweep_group<Others, Length>...};
  const Lanes::Late* late = lanes.late + lanes.groups[lanes.group_count - 1].late_end;
  for (const Lanes::Late* edge = lanes.late; edge != late; ++edge) now[edge->target] = 0;
  const Pair second_only[] = {{0, lanes.weight[1]}, {0, lanes.weight[2]}};
  for (const Lanes::Group* group = lanes.groups + lanes.group_count; group-- != lanes.groups;) {
    const unsigned length = lanes.span - group->depth;
    by_length[length < sizeof...(Length) ? length : 0](lanes, *group, now);
    for (const Lanes::Late* end = lanes.late + (group == lanes.groups ? 0 : group[-1].late_end);
         late != end;) {
      --late;
      const Pair first_time = now[late->target] - Pair{};
      store(now + late->head, multiply_add(second_only[late->letter], first_time,
                                           load<sizeof(Pair)>(now + late->head)));
    }
  }
}

void sweep_lanes(const Lanes& lanes, double* now) {
  // Lanes shorter than these limits get an unrolled loop, with one other letter and with two.
  constexpr int kUnrolledOne = 33, kUnrolledTwo = 25;
  if (lanes.others == 1)
    sweep_lanes_over<1>(lanes, now, std::make_integer_sequence<int, kUnrolledOne>{});
  else sweep_lanes_over<2>(lanes, now, std::make_integer_sequence<int, kUnrolledTwo>{});
}

// One fused step, with the chain's rows in the vector lanes. The values are [states, Width].
template <int Width, int Words>
void sweep_fused_over(const FusedStep& step, const float* after, float* __restrict before) {
  constexpr int bytes = sizeof(float) * Width < kBytes ? sizeof(float) * Width : kBytes;
  constexpr int lanes = bytes / sizeof(float), vectors = Width / lanes;
  using Row = Vector<float, bytes>;
  const int words = Words ? Words : step.words, states = step.states;
  // Local copies, which the compiler can keep in registers.
  Row emit[Words ? Words : kMaxWords][vectors], mix[Width][vectors];
  for (int v = 0; v < vectors; ++v) {
    for (int word = 0; word < words; ++word)
      emit[word][v] = load<bytes>(step.emit + word * Width + v * lanes);
    for (int row = 0; row < Width; ++row)
      mix[row][v] = load<bytes>(step.mix + row * Width + v * lanes);
  }
  const int* next = step.next;
  for (int state = 0; state < states; ++state, before += Width, next += words) {
    Row emitted[vectors];
    for (int v = 0; v < vectors; ++v) {
      const float* values = after + v * lanes;
      emitted[v] = emit[0][v] * load<bytes>(values + next[0]);
#pragma GCC unroll 9
      for (int word = 1; word < words; ++word)
        emitted[v] = multiply_add(emit[word][v], load<bytes>(values + next[word]), emitted[v]);
    }
    for (int v = 0; v < vectors; ++v) {
      Row sum = mix[0][v] * emitted[0][0];
#pragma GCC unroll 8
      for (int row = 1; row < Width; ++row)
        sum = multiply_add(mix[row][v], emitted[row / lanes][row % lanes] - Row{}, sum);
      store(before + v * lanes, sum);
    }
  }
}

void sweep_fused(const FusedStep& step, int width, const float* after, float* before) {
  constexpr int kUsual = 8;  // The words of two letters in three columns.
  const bool is_usual = step.words == kUsual;
  const auto narrow =
      is_usual ? sweep_fused_over<kNarrowFused, kUsual> : sweep_fused_over<kNarrowFused, 0>;
  const auto wide =
      is_usual ? sweep_fused_over<kWideFused, kUsual> : sweep_fused_over<kWideFused, 0>;
  (width == kNarrowFused ? narrow : wide)(step, after, before);
}

// Sets the values of the states in which a hit has just ended. Where they are the constant `found`,
// only the states before `stale` can have been overwritten, so the others are left alone.
void move_lanes(const TrackedSweep& sweep, int stale, float* values) {
  const auto lane_at = [&](int lane) { return values + lane / 2 * 2 * sweep.stride + lane % 2; };
  const long first = sweep.reach[sweep.span - 1], end = sweep.reach[sweep.span];
  const int* const failure = sweep.failure;
  for (int lane = 0; lane < sweep.lanes; ++lane) {
    float* const to = lane_at(lane);
    if (sweep.moves[lane] < 0) {
      for (long state = first; state < least(end, stale); ++state) to[2 * state] = sweep.found;
      continue;
    }
    const float* const from = lane_at(sweep.moves[lane]);
#pragma GCC unroll 4
    for (long state = first; state < end; ++state) to[2 * state] = from[2l * failure[state]];
  }
}

// A pair of lanes is gathered as if it were one double.
template <int Letters>
void step_lane_pair(const TrackedSweep& sweep, std::size_t states, const float* after,
                    float* __restrict before) {
  constexpr int together =
      kBytes / sizeof(double) < kAdjacent ? kBytes / sizeof(double) : kAdjacent;
  constexpr int bytes = together * sizeof(double);
  using Floats = Vector<float, bytes>;
  typedef double __attribute__((may_alias)) LanePair;
  const LanePair* const pairs = reinterpret_cast<const LanePair*>(after);
  const int letters = Letters ? Letters : sweep.letters;
  const std::size_t stride = sweep.stride;
  const float* const __restrict weight = sweep.weight;
  const int* edge = sweep.next;
  for (std::size_t state = 0; state < states; state += together, edge += together) {
    const bool adjacent = edge[1] < 0;
    Floats sum =
        weight[0] * Floats(adjacent ? load<bytes>(pairs + edge[0]) : gather<bytes>(pairs, edge));
    for (int letter = 1; letter < letters; ++letter)
      sum += weight[letter] * Floats(gather<bytes>(pairs, edge + letter * stride));
    store(before + 2 * state, sum);
  }
}

void sweep_tracked(const TrackedSweep& sweep, int first, int last, float*& after, float*& before) {
  const auto step = sweep.letters == 2 ? step_lane_pair<2> : step_lane_pair<0>;
  const int span = sweep.span;
  for (int column = last - 1; column >= first; --column) {
    const int stale = last - column <= 2 ? sweep.reach[span] : sweep.reach[span - 1] + kAdjacent;
    if (column + 1 >= span) move_lanes(sweep, stale, after);
    for (int lane = 0; lane < sweep.lanes; lane += 2)
      step(sweep, sweep.reach[least(column, span - 1)], after + lane * sweep.stride,
           before + lane * sweep.stride);
    swap_buffers(after, before);
  }
}

double overlaps(const SeedMasks& first, const SeedMasks& second, int shift, const double* charge) {
  const bool spaced = first.solid == first.strict && second.solid == second.strict;
  double total = 0;
  for (const int end = least(first.span, second.starts); shift < end; ++shift) {
    const int solid = __builtin_popcountll(first.solid >> shift & second.solid);
    const int strict = spaced ? solid : __builtin_popcountll(first.strict >> shift & second.strict);
    total += charge[solid + strict] * least(first.starts, second.starts - shift);
  }
  return total;
}

long long slice_misses(const u64* planes, const int* offsets, int terms, int starts,
                       const u64* among, const long long* weights, u64* missed) {
  using Bits = Vector<u64>;
  constexpr int words = kBytes / sizeof(u64), vectors = kSliceWords / words;
  Bits hit[vectors] = {};
  for (int start = 0; start < starts; ++start, planes += kSliceWords) {
    Bits fits[vectors];
    for (int at = 0; at < vectors; ++at) fits[at] = ~Bits{};
#pragma GCC unroll 2
    for (int term = 0; term < terms; ++term) {
      const u64* const column = planes + offsets[term];
      for (int at = 0; at < vectors; ++at) fits[at] &= load(column + at * words);
    }
    for (int at = 0; at < vectors; ++at) hit[at] |= fits[at];
  }
  for (int at = 0; at < vectors; ++at) store(missed + at * words, ~hit[at]);
  long long total = 0;
  for (int word = 0; word < kSliceWords; ++word)
    total += weights[word] * __builtin_popcountll(missed[word] & among[word]);
  return total;
}

}  // namespace

#define GPUSEED_DEFINE_(variant)                                           \
  extern const VectorKernels variant##_kernels = {                         \
      #variant,    sweep<double>, sweep<float>, sweep_models, sweep_lanes, \
      sweep_fused, sweep_tracked, overlaps,     slice_misses, &variant##_overlap_kernel};
#define GPUSEED_DEFINE(variant) GPUSEED_DEFINE_(variant)
GPUSEED_DEFINE(GPUSEED_VARIANT)

}  // namespace gpuseed
