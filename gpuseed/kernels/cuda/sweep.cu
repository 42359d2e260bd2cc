// Sums each automaton's hit or miss in one block, by the recurrence of vector_kernels.hpp:
//
//   before[row][state] = sum over the row's edges of weight * after[target][next(state, letter)]
//
// Every value is gathered by one thread, in the fixed order, so sums need no atomics. Shared
// memory holds
//
//   answers[kAnswers] | after[width][stride] | before[width][stride] | next[letter][stride]
//
// with `next` in 16 bits. For automata too large for that (`Shared` is false), only the answers are
// there, `after` and `before` are the block's part of `workspace`, and `next` is read from global
// memory. Such a launch may take only the columns [first, last), and the next one resumes from it.

extern __shared__ double shared_memory[];

namespace gpuseed {

constexpr int kAnswers = 128;
constexpr int kStartsPerTest = 4;  // How often the early bound is tried.
constexpr int kMostThreads = 512;

GPUSEED_FN float multiply_add(float a, float b, float sum) { return fmaf(a, b, sum); }
GPUSEED_FN double multiply_add(double a, double b, double sum) { return sum + a * b; }

template <class T>
struct Arguments {
  const int *next, *sizes, *spans, *reach, *rows;  // See `build` in compile.cu.
  const int* slots;                                // The slot that each block sweeps.
  int compiled;                                    // Whether `spans` and `reach` are filled.
  int capacity, stride, letters;
  const int *columns, *layers, *row_edges, *edges;  // edges[edge] is (letter, target).
  const T* weights;
  int length, width, first, last;
  T* workspace;
  int miss;            // Whether misses are summed, and not hits.
  float bound, error;  // See `hopeless`. A negative bound drops no seed.
};

// With `Letters` set, the chain is memoryless and weights[letter] is a letter's probability.
template <class T, bool Shared, int Letters>
struct Sweep {
  const Arguments<T>& in;
  const int slot = in.slots[blockIdx.x], states = in.sizes[slot];

  GPUSEED_FN float* answers() const { return reinterpret_cast<float*>(shared_memory); }
  GPUSEED_FN u64 cells() const { return u64(in.width) * in.stride; }
  GPUSEED_FN T* vectors() const {
    return Shared ? reinterpret_cast<T*>(answers() + kAnswers)
                  : in.workspace + 2 * cells() * blockIdx.x;
  }
  GPUSEED_FN u16* table() const { return reinterpret_cast<u16*>(vectors() + 2 * cells()); }
  GPUSEED_FN int stored(int state, int letter) const {
    return in.next[(u64(slot) * in.capacity + state) * in.letters + letter];
  }
  GPUSEED_FN int next(int state, int letter) const {
    return Shared ? table()[letter * in.stride + state] : stored(state, letter);
  }

  GPUSEED_FN void load_table() const {
    for (int state = threadIdx.x; Shared && state < states; state += blockDim.x)
      for (int letter = 0; letter < in.letters; ++letter)
        table()[letter * in.stride + state] = u16(stored(state, letter));
  }

  GPUSEED_FN void memoryless_column(int reach, const T* weight, const T* after, T* before) const {
    for (int state = threadIdx.x; state < reach; state += blockDim.x) {
      T sum = weight[0] * after[next(state, 0)];
      for (int a = 1; a < Letters; ++a) sum = multiply_add(weight[a], after[next(state, a)], sum);
      before[state] = sum;
    }
  }

  GPUSEED_FN void any_column(int column, int reach, const T* after, T* before) const {
    const ChainLayer layer = read_layer(in.layers, in.columns[column]);
    const int* const row_edges = in.row_edges + layer.first_row;
    // A warp takes 32 states of one row, so its threads read the same edges.
    const u32 tiles = (reach + kWarp - 1) / kWarp, tasks = tiles * layer.rows;
    for (u32 task = threadIdx.x / kWarp; task < tasks; task += blockDim.x / kWarp) {
      const int row = task / tiles, state = task % tiles * kWarp + threadIdx.x % kWarp;
      if (state >= reach) continue;
      T sum = 0;
      for (int edge = row_edges[row]; edge < row_edges[row + 1]; ++edge) {
        const int letter = in.edges[2 * u64(edge)], target = in.edges[2 * u64(edge) + 1];
        const int following = letter < in.letters ? next(state, letter) : state;
        sum = multiply_add(in.weights[edge], after[u64(target) * in.stride + following], sum);
      }
      before[u64(row) * in.stride + state] = sum;
    }
  }

  // The early bound of shared/lanes.hpp. answers[t] is the value for t starts.
  GPUSEED_FN bool hopeless(int done, int starts, float now) const {
    if (threadIdx.x == 0) answers()[done] = now;
    if (done % kStartsPerTest || done == 0 || done == starts) return false;
    const float best = best_possible(now, answers()[done - 1], answers()[starts % done], done,
                                     starts, in.miss != 0, in.error);
    return in.miss ? best > in.bound : best < in.bound;
  }

  // Returns whether `value` is final, because column 0 is done and the seed was not dropped. `one`
  // stands for a probability of 1. All threads of the block get the same result.
  GPUSEED_FN bool run(T one, T& value) const {
    const int swapped = (in.length - in.last) % 2;
    T *after = vectors() + swapped * cells(), *before = vectors() + (1 - swapped) * cells();
    load_table();
    for (int row = 0; in.last == in.length && row < in.width; ++row)
      for (int state = threadIdx.x; state < states; state += blockDim.x)
        after[u64(row) * in.stride + state] = (state == kHit) != (in.miss != 0) ? one : 0;
    T weight[Letters ? Letters : 1] = {};
    for (int letter = 0; letter < Letters; ++letter) weight[letter] = in.weights[letter];
    const int starts = Letters && in.bound >= 0 ? in.length - in.spans[slot] + 1 : 0;
    if (threadIdx.x == 0) answers()[0] = float(in.miss);
    __syncthreads();

    for (int column = in.last - 1; column >= in.first; --column) {
      const int reach =
          in.compiled && column < kDepths ? in.reach[u64(slot) * kDepths + column] : states;
      if (Letters) memoryless_column(reach, weight, after, before);
      else any_column(column, reach, after, before);
      __syncthreads();  // The column is whole.
      value = before[kStart];
      T* const spare = after;
      after = before;
      before = spare;
      if (Letters && column <= starts && starts > 0 && starts < kAnswers &&
          hopeless(starts - column, starts, float(value) * (1 / kScreenScale)))
        return false;
    }
    return in.first == 0;
  }
};

// Appends each scaled value that is no worse than `limit` to `kept`: {count, (row, value)...}.
template <bool Shared, int Letters>
GPUSEED_FN void screen(const Arguments<float>& in, double limit, int* kept) {
  const Sweep<float, Shared, Letters> sweep{in};
  float value = 0;
  if (!sweep.run(kScreenScale, value) || threadIdx.x != 0) return;
  if (in.miss ? value > limit : value < limit) return;
  int* const pair = kept + 1 + 2 * u64(atomicAdd(kept, 1));
  pair[0] = in.rows[sweep.slot];
  pair[1] = int(__float_as_uint(value));
}

// values[row] is (hit, miss). The smaller of the two is the one that was summed: hits come first,
// and a second launch sums the misses of the seeds that are likely to hit.
template <bool Shared>
GPUSEED_FN void score(const Arguments<double>& in, double* values) {
  const Sweep<double, Shared, 0> sweep{in};
  double* const pair = values + 2 * u64(in.rows[sweep.slot]);
  if (in.miss && pair[0] <= 0.5) return;
  double value = 0;
  if (sweep.run(1, value) && threadIdx.x == 0) {
    pair[in.miss] = value;
    pair[1 - in.miss] = 1 - value;
  }
}

}  // namespace gpuseed

#define GPUSEED_PARAMETERS(T)                                                                    \
  const int *next, const int *sizes, const int *spans, const int *reach, const int *rows,        \
      const int *slots, int compiled, int capacity, int stride, int letters, const int *columns, \
      const int *layers, const int *row_edges, const int *edges, const T *weights, int length,   \
      int width, int first, int last, T *workspace, int miss
#define GPUSEED_ARGUMENTS                                                                       \
  next, sizes, spans, reach, rows, slots, compiled, capacity, stride, letters, columns, layers, \
      row_edges, edges, weights, length, width, first, last, workspace, miss

#define GPUSEED_SCREEN(name, Shared, Letters)                                              \
  extern "C" __global__ void __launch_bounds__(kMostThreads)                               \
      name(GPUSEED_PARAMETERS(float), float bound, float error, double limit, int* kept) { \
    screen<Shared, Letters>({GPUSEED_ARGUMENTS, bound, error}, limit, kept);               \
  }
#define GPUSEED_SCORE(name, Shared)                          \
  extern "C" __global__ void __launch_bounds__(kMostThreads) \
      name(GPUSEED_PARAMETERS(double), double* values) {     \
    score<Shared>({GPUSEED_ARGUMENTS, -1, 0}, values);       \
  }

GPUSEED_SCREEN(screen_two_letters, true, 2)
GPUSEED_SCREEN(screen_three_letters, true, 3)
GPUSEED_SCREEN(screen_shared, true, 0)
GPUSEED_SCREEN(screen_global, false, 0)
GPUSEED_SCORE(score_shared, true)
GPUSEED_SCORE(score_global, false)
