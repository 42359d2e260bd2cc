// Compiled once per instruction set, with GPUSEED_VARIANT naming it.
#include "vector_kernels.hpp"

#include <utility>

#ifdef __AVX2__
#include <immintrin.h>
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
constexpr int kLanes = kBytes / 4;

template <class T, int Bytes = kBytes>
struct VectorOf {
  typedef T type __attribute__((vector_size(Bytes), aligned(sizeof(T)), may_alias));
};
template <class T, int Bytes = kBytes>
using Vector = typename VectorOf<T, Bytes>::type;
using Floats = Vector<float>;
using Doubles = Vector<double>;

template <int Bytes = kBytes, class T>
Vector<T, Bytes> load(const T* from) {
  Vector<T, Bytes> vector;
  __builtin_memcpy(&vector, from, Bytes);
  return vector;
}

template <class T, class V>
void store(T* to, V vector) {
  __builtin_memcpy(to, &vector, sizeof vector);
}

// Plain loads. The gather instructions are no faster on AMD processors, and about half as fast
// on Intel's once their microcode mitigates gather data sampling.
template <class T, std::size_t... Lane>
Vector<T> gather(const T* table, const int* index, std::index_sequence<Lane...>) {
  return Vector<T>{table[index[Lane]]...};
}

template <class T>
Vector<T> gather(const T* table, const int* index) {
  return gather(table, index, std::make_index_sequence<kBytes / sizeof(T)>{});
}

// Screening needs only an error bound, so it may fuse. Exact values must not.
template <class V>
V multiply_add(V a, V b, V sum) {
#ifdef __FMA__
  if constexpr (sizeof a == 16) return _mm_fmadd_ps(a, b, sum);
  else if constexpr (sizeof a == 32) return _mm256_fmadd_ps(a, b, sum);
#ifdef __AVX512F__
  else return _mm512_fmadd_ps(a, b, sum);
#endif
#else
  return a * b + sum;
#endif
}

int least(int a, int b) { return a < b ? a : b; }

template <class T>
void sweep(const ChainView<T>& chain, const Transposed& automaton, int first, int last, T*& after,
           T*& before, T* tapped) {
  constexpr int lanes = kBytes / sizeof(T), vectors = kTileBytes / kBytes, tile = lanes * vectors;
  const std::size_t stride = automaton.stride;
  for (int column = last - 1; column >= first; --column) {
    const int* layer = chain.layers + 4 * chain.columns[column];
    const int* row_edges = chain.row_edges + layer[0];
    const int* taps = chain.taps + 2 * std::size_t(layer[2]);
    const int rows = layer[1], tap_count = layer[3];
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
    T* const done = before;
    before = after;
    after = done;
  }
}

template <int Letters>
void sweep_models_over(const double* __restrict weight, const int* next, int letters, int states,
                       const double* after, double* __restrict before) {
  constexpr int lanes = kBytes / 8, vectors = 8 / lanes;
  if (Letters) letters = Letters;
  for (std::size_t state = 0; state < std::size_t(states); ++state)
    for (int v = 0; v < vectors; ++v) {
      const int* edge = next + state * letters;
      Doubles sum = load(weight + v * lanes) * load(after + edge[0] * 8l + v * lanes);
      for (int a = 1; a < letters; ++a)
        sum += load(weight + a * 8 + v * lanes) * load(after + edge[a] * 8l + v * lanes);
      store(before + state * 8 + v * lanes, sum);
    }
}

void sweep_models(const double* weight, const int* next, int letters, int states,
                  const double* after, double* before) {
  (letters == 2 ? sweep_models_over<2> : sweep_models_over<0>)(weight, next, letters, states,
                                                               after, before);
}

// The values of the heads. With Pages > 0 they stay in registers, and a look-up is one permute
// per page: the lanes that a page's mask leaves out keep their index for the next page.
template <int Pages>
struct HeadTable {
#ifdef __AVX512F__
  __m512 pages[2 * Pages];
  explicit HeadTable(const float* table) {
#pragma GCC unroll 32
    for (int at = 0; at < 2 * Pages; ++at) pages[at] = _mm512_load_ps(table + 16 * at);
  }
  static void find_pages(const int* heads, unsigned short* masks) {
    const __m512i page = _mm512_and_si512(_mm512_load_si512(heads), _mm512_set1_epi32(-kPage));
#pragma GCC unroll 16
    for (int at = 0; at < Pages; ++at)
      masks[at] = _mm512_cmpeq_epi32_mask(page, _mm512_set1_epi32(at * kPage));
  }
  Floats look_up(const int* heads, const unsigned short* masks) const {
    __m512i found = _mm512_load_si512(heads);
    if (Pages == 1) return _mm512_permutex2var_ps(pages[0], found, pages[1]);
#pragma GCC unroll 16
    for (int at = 0; at < Pages; ++at) {
      // Compilers load a mask through a general register, which takes the permutes' port.
      __mmask16 mask;
      asm("kmovw %1, %0" : "=k"(mask) : "m"(masks[at]));
      found = __m512i(_mm512_mask2_permutex2var_ps(pages[2 * at], found, mask, pages[2 * at + 1]));
    }
    return Floats(found);
  }
#endif
};

template <>
struct HeadTable<0> {
  const float* table;
  Floats look_up(const int* heads, const unsigned short*) const { return gather(table, heads); }
};

constexpr int kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

// Rows are updated in place, from the top: each reads only the old values of the row below.
template <int Pages, int Letters>
void sweep_levels_over(const float* weight, const Levels levels, int first, int last,
                       const LevelScratch scratch) {
  const int others = (Letters ? Letters : levels.letters) - 1;
  const Floats match = weight[0] - Floats{}, second = weight[1] - Floats{};
  const Floats third = weight[least(2, others)] - Floats{};
  const Vector<int> lane = load(kLaneNumbers);
  if constexpr (Pages > 1)
    for (int at = 0; at < levels.reach[levels.deepest] * others; ++at)
      HeadTable<Pages>::find_pages(levels.heads + at * kLanes, scratch.masks + at * Pages);

  for (int column = last - 1; column >= first; --column) {
    Floats block = {};
    for (auto birth = levels.births; birth != levels.births + levels.birth_count; ++birth) {
      block = lane >= birth->first_lane ? load(scratch.values + birth->from) : block;
      store(scratch.table + birth->to, block);
    }
    const HeadTable<Pages> table{scratch.table};
    const int* heads = levels.heads;
    const unsigned short* masks = scratch.masks;
    const int* end = levels.below + levels.reach[least(column, levels.deepest)];
    float* own = scratch.values;
    for (const int* below = levels.below; below != end; ++below, own += kLanes) {
      Floats sum = match * load(scratch.values + *below);
      for (int a = 0; a < others; ++a, heads += kLanes, masks += Pages) {
        const Floats factor = a == 0 ? second : a == 1 ? third : weight[a + 1] - Floats{};
        sum = multiply_add(factor, table.look_up(heads, masks), sum);
      }
      store(own, sum);
    }
  }
}

template <int Pages>
void sweep_levels(const float* weight, const Levels& levels, int first, int last,
                  LevelScratch scratch) {
  if constexpr (Pages > 0)
    if (levels.table_size > Pages * kPage)
      return sweep_levels<(Pages + 1) % (kMaxPages + 1)>(weight, levels, first, last, scratch);
  (levels.letters == 2   ? sweep_levels_over<Pages, 2>
   : levels.letters == 3 ? sweep_levels_over<Pages, 3>
                         : sweep_levels_over<Pages, 0>)(weight, levels, first, last, scratch);
}

// The chain's rows are the lanes: values[states, Width].
template <int Width, int Words>
void sweep_fused_over(const FusedStep& step, const float* after, float* __restrict before) {
  constexpr int bytes = 4 * Width < kBytes ? 4 * Width : kBytes, lanes = bytes / 4;
  constexpr int vectors = Width / lanes;
  using Row = Vector<float, bytes>;
  const int words = Words ? Words : step.words, states = step.states;
  // Local copies, which the compiler can keep in registers.
  Row emit[Words ? Words : kMaxWords][vectors], mix[Width][vectors];
  for (int v = 0; v < vectors; ++v) {
    for (int word = 0; word < words; ++word) emit[word][v] = load<bytes>(step.emit + word * Width + v * lanes);
    for (int row = 0; row < Width; ++row) mix[row][v] = load<bytes>(step.mix + row * Width + v * lanes);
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
  if (width == 4)
    (step.words == 8 ? sweep_fused_over<4, 8> : sweep_fused_over<4, 0>)(step, after, before);
  else
    (step.words == 8 ? sweep_fused_over<8, 8> : sweep_fused_over<8, 0>)(step, after, before);
}

}  // namespace

#define GPUSEED_DEFINE_(variant)                                                                 \
  extern const VectorKernels variant##_kernels = {                                               \
      #variant, kLanes, sweep<double>, sweep<float>, sweep_models, sweep_levels<kLanes == 16>, \
      sweep_fused};
#define GPUSEED_DEFINE(variant) GPUSEED_DEFINE_(variant)
GPUSEED_DEFINE(GPUSEED_VARIANT)

}  // namespace gpuseed
