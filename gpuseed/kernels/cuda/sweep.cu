// The recurrence of cpu/vector_kernels.hpp, a block to an automaton, all columns in one launch:
//
//   before[row][state] = sum over the row's edges of weight * after[target][next(state, letter)]
//
// Every value is gathered by one thread, in the fixed order, so there are no atomics. Shared
// memory holds
//
//   answers[kAnswers] | after[width][capacity] | before[width][capacity] | next[letter][capacity]
//
// with `next` in 16 bits. On the global path, only the answers are there, `after` and `before`
// are the block's part of `workspace`, and `next` is read where it is.

extern __shared__ double shared_memory[];

namespace gpuseed {

constexpr int kAnswers = 128;
constexpr float kScale = 1267650600228229401496703205376.f;  // 2^100, as in screening.py.

GPUSEED_FN float multiply_add(float a, float b, float sum) { return fmaf(a, b, sum); }
GPUSEED_FN double multiply_add(double a, double b, double sum) { return sum + a * b; }

template <class T>
struct Arguments {
  const int *next, *sizes, *spans, *reach, *rows;  // See `build`.
  int compiled;                                    // Whether `spans` and `reach` are filled.
  int first, count, capacity, letters;
  const int *columns, *layers, *row_edges, *edges;  // edges[edge] is (letter, target).
  const T* weights;
  int length, width, miss;
  float bound, error;  // See `hopeless`. A negative bound drops no seed.
  T *workspace, *values;
};

// With `Letters` set, the chain is memoryless and weights[letter] is a letter's probability.
template <class T, bool Shared, int Letters>
struct Sweep {
  const Arguments<T>& in;
  const int slot, states;

  GPUSEED_FN float* answers() const { return reinterpret_cast<float*>(shared_memory); }
  GPUSEED_FN u64 cells() const { return u64(in.width) * in.capacity; }
  GPUSEED_FN T* vectors() const {
    return Shared ? reinterpret_cast<T*>(answers() + kAnswers)
                  : in.workspace + 2 * cells() * blockIdx.x;
  }
  GPUSEED_FN u16* table() const { return reinterpret_cast<u16*>(vectors() + 2 * cells()); }
  GPUSEED_FN int stored(int state, int letter) const {
    return in.next[(u64(slot) * in.capacity + state) * in.letters + letter];
  }
  GPUSEED_FN int next(int state, int letter) const {
    return Shared ? table()[letter * in.capacity + state] : stored(state, letter);
  }

  GPUSEED_FN void load_table() const {
    for (int state = threadIdx.x; Shared && state < states; state += blockDim.x)
      for (int letter = 0; letter < in.letters; ++letter)
        table()[letter * in.capacity + state] = u16(stored(state, letter));
  }

  GPUSEED_FN void memoryless_column(int reach, const T* weight, const T* after, T* before) const {
    for (int state = threadIdx.x; state < reach; state += blockDim.x) {
      T sum = weight[0] * after[next(state, 0)];
      for (int a = 1; a < Letters; ++a) sum = multiply_add(weight[a], after[next(state, a)], sum);
      before[state] = sum;
    }
  }

  GPUSEED_FN void any_column(int column, int reach, const T* after, T* before) const {
    const int* const layer = in.layers + 4 * in.columns[column];
    const int* const row_edges = in.row_edges + layer[0];
    // A warp takes 32 states of one row, so its threads read the same edges.
    const u32 tiles = (reach + kWarp - 1) / kWarp, tasks = tiles * layer[1];
    for (u32 task = threadIdx.x / kWarp; task < tasks; task += blockDim.x / kWarp) {
      const int row = task / tiles, state = task % tiles * kWarp + threadIdx.x % kWarp;
      if (state >= reach) continue;
      T sum = 0;
      for (int edge = row_edges[row]; edge < row_edges[row + 1]; ++edge) {
        const int letter = in.edges[2 * u64(edge)], target = in.edges[2 * u64(edge) + 1];
        const int following = letter < in.letters ? next(state, letter) : state;
        sum = multiply_add(in.weights[edge], after[u64(target) * in.capacity + following], sum);
      }
      before[u64(row) * in.capacity + state] = sum;
    }
  }

  // The early bound of shared/lanes.hpp. answers[t] is the value for t starts.
  GPUSEED_FN bool hopeless(int done, int starts, float now) const {
    if (threadIdx.x == 0) answers()[done] = now;
    if (done % 4 || done == 0 || done == starts) return false;
    const float best = best_possible(now, answers()[done - 1], answers()[starts % done], done,
                                     starts, in.miss != 0, in.error);
    return in.miss ? best > in.bound : best < in.bound;
  }

  // The start's value, or -1 if the seed cannot reach the bound. All threads return the same.
  GPUSEED_FN T run(T hit, T other) const {
    T *after = vectors(), *before = after + cells();
    for (int row = 0; row < in.width; ++row)
      for (int state = threadIdx.x; state < states; state += blockDim.x)
        after[u64(row) * in.capacity + state] = state == kHit ? hit : other;
    T weight[Letters ? Letters : 1] = {};
    for (int letter = 0; letter < Letters; ++letter) weight[letter] = in.weights[letter];
    const int starts = Letters && in.bound >= 0 ? in.length - in.spans[slot] + 1 : 0;
    if (threadIdx.x == 0) answers()[0] = float(in.miss);
    __syncthreads();

    T value = other;
    for (int column = in.length - 1; column >= 0 && value >= 0; --column) {
      const int reach =
          in.compiled && column < kDepths ? in.reach[u64(slot) * kDepths + column] : states;
      if (Letters) memoryless_column(reach, weight, after, before);
      else any_column(column, reach, after, before);
      __syncthreads();  // The column is whole.
      value = before[kStart];
      T* const spare = after;
      after = before, before = spare;
      if (Letters && column <= starts && starts > 0 && starts < kAnswers &&
          hopeless(starts - column, starts, float(value) * (1 / kScale)))
        value = -1;
    }
    __syncthreads();
    return value;
  }
};

// values[row] is the scaled probability of a hit, or of a miss.
template <bool Shared, int Letters>
GPUSEED_FN void write(const Sweep<float, Shared, Letters>& sweep, int row) {
  const float value = sweep.run(sweep.in.miss ? 0 : kScale, sweep.in.miss ? kScale : 0);
  if (threadIdx.x == 0) sweep.in.values[row] = value;
}

// values[row] is (hit, miss). The smaller of the two is the one that was summed.
template <bool Shared>
GPUSEED_FN void write(const Sweep<double, Shared, 0>& sweep, int row) {
  for (int miss = 0; miss < 2; ++miss) {
    const double value = sweep.run(1 - miss, miss);
    if (threadIdx.x == 0) {
      sweep.in.values[2 * u64(row) + miss] = value;
      sweep.in.values[2 * u64(row) + 1 - miss] = 1 - value;
    }
    if (value <= 0.5) break;
  }
}

template <class T, bool Shared, int Letters>
GPUSEED_FN void sweep_all(const Arguments<T>& in) {
  for (int slot = blockIdx.x; slot < in.count; slot += gridDim.x) {
    const Sweep<T, Shared, Letters> sweep{in, slot, in.sizes[slot]};
    if (sweep.states == 0) continue;
    sweep.load_table();
    write(sweep, in.rows[1 + in.first + slot]);
  }
}

}  // namespace gpuseed

#define GPUSEED_SWEEP(name, T, Shared, Letters)                                                    \
  extern "C" __global__ void __launch_bounds__(512)                                                \
      name(const int* next, const int* sizes, const int* spans, const int* reach, const int* rows, \
           int compiled, int first, int count, int capacity, int letters, const int* columns,      \
           const int* layers, const int* row_edges, const int* edges, const T* weights,            \
           int length, int width, int miss, float bound, float error, T* workspace, T* values) {   \
    sweep_all<T, Shared, Letters>({next,      sizes, spans,     reach,   rows,    compiled,        \
                                   first,     count, capacity,  letters, columns, layers,          \
                                   row_edges, edges, weights,   length,  width,   miss,            \
                                   bound,     error, workspace, values});                          \
  }

GPUSEED_SWEEP(screen_two_letters, float, true, 2)
GPUSEED_SWEEP(screen_three_letters, float, true, 3)
GPUSEED_SWEEP(screen_shared, float, true, 0)
GPUSEED_SWEEP(screen_global, float, false, 0)
GPUSEED_SWEEP(score_shared, double, true, 0)
GPUSEED_SWEEP(score_global, double, false, 0)
