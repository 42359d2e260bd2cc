// Runs CUDA kernels on the host. kernels.cu is the product's source, unchanged, and launch.inc
// lists its kernels. Each request on standard input is one launch, and gets its buffers back.
//
// A block's threads are fibers, or with REAL_THREADS threads that the sanitizers can follow.
// Warp votes use relaxed atomics, so that they do not hide a missing __syncwarp.
#include <sanitizer/asan_interface.h>
#include <ucontext.h>

#include <atomic>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

struct Index {
  unsigned x;
};
thread_local Index threadIdx;
Index blockIdx, blockDim, gridDim;
constexpr std::size_t kSharedBytes = 232448;
alignas(64) double shared_memory[kSharedBytes / 8];

[[noreturn]] void fail(const char* why) {
  std::fprintf(stderr, "emulator: %s\n", why);
  std::abort();
}

#ifdef REAL_THREADS
void pause_thread() { std::this_thread::yield(); }

void run_block(const std::function<void()>& kernel) {
  std::vector<std::thread> threads;
  for (unsigned at = 0; at < blockDim.x; ++at)
    threads.emplace_back([&kernel, at] { threadIdx.x = at, kernel(); });
  for (std::thread& thread : threads) thread.join();
}
#else
ucontext_t scheduler, fibers[1024];
char stacks[1024][1 << 15];
bool finished[1024];
const std::function<void()>* running;

void pause_thread() { swapcontext(&fibers[threadIdx.x], &scheduler); }

void run_block(const std::function<void()>& kernel) {
  running = &kernel;
  for (unsigned at = 0; at < blockDim.x; ++at) {
    getcontext(&fibers[at]);
    fibers[at].uc_stack = {stacks[at], 0, sizeof stacks[at]};
    fibers[at].uc_link = &scheduler;
    finished[at] = false;
    makecontext(&fibers[at], [] { (*running)(), finished[threadIdx.x] = true; }, 0);
  }
  for (unsigned left = blockDim.x; left;)
    for (threadIdx.x = 0; threadIdx.x < blockDim.x; ++threadIdx.x)
      if (!finished[threadIdx.x])
        swapcontext(&scheduler, &fibers[threadIdx.x]), left -= finished[threadIdx.x];
}
#endif

struct Barrier {
  std::atomic<unsigned> waiting{0}, generation{0};

  template <bool Orders>
  void wait(unsigned count) {
    constexpr auto relaxed = std::memory_order_relaxed;
    const unsigned entered = generation.load(relaxed);
    std::atomic_thread_fence(std::memory_order_acq_rel);  // ThreadSanitizer ignores fences.
    if (waiting.fetch_add(1, Orders ? std::memory_order_acq_rel : relaxed) + 1 == count) {
      waiting.store(0, relaxed);
      std::atomic_thread_fence(std::memory_order_acq_rel);
      generation.store(entered + 1, Orders ? std::memory_order_release : relaxed);
    }
    for (long turns = 0;
         generation.load(Orders ? std::memory_order_acquire : relaxed) == entered;) {
      if (++turns > 20'000'000) fail("not every thread reached a barrier");
      pause_thread();
    }
    std::atomic_thread_fence(std::memory_order_acq_rel);
  }
};

Barrier block_barrier, warp_barriers[32], vote_barriers[32];
std::atomic<int> votes[1024];

// The lanes whose offer equals `wanted`.
unsigned lanes_offering(int offer, int wanted) {
  const unsigned warp = threadIdx.x / 32;
  votes[threadIdx.x].store(offer, std::memory_order_relaxed);
  vote_barriers[warp].wait<false>(32);
  unsigned lanes = 0;
  for (unsigned lane = 0; lane < 32; ++lane)
    lanes |= unsigned(votes[32 * warp + lane].load(std::memory_order_relaxed) == wanted) << lane;
  vote_barriers[warp].wait<false>(32);
  return lanes;
}

template <class To, class From>
To same_bits(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

#define __global__
#define __shared__
#define __launch_bounds__(threads)
void __syncthreads() { block_barrier.wait<true>(blockDim.x); }
void __syncwarp() { warp_barriers[threadIdx.x / 32].wait<true>(32); }
unsigned __ballot_sync(unsigned, bool vote) { return lanes_offering(vote, true); }
unsigned __match_any_sync(unsigned, int key) { return lanes_offering(key, key); }
int __popc(unsigned bits) { return __builtin_popcount(bits); }
int __ffs(unsigned bits) { return __builtin_ffs(bits); }
int atomicAdd(int* total, int value) { return __atomic_fetch_add(total, value, __ATOMIC_RELAXED); }
unsigned __float_as_uint(float value) { return same_bits<unsigned>(value); }
float __uint_as_float(unsigned bits) { return same_bits<float>(bits); }

#include "kernels.cu"

struct Argument {
  std::size_t size;
  bool is_buffer;
  std::unique_ptr<char[]> bytes;  // Of the exact size, so that an overrun is seen.

  template <class T>
  operator T() const {
    if (is_buffer != std::is_pointer_v<T> || (!is_buffer && size != sizeof(T)))
      fail("wrong argument type");
    if constexpr (std::is_pointer_v<T>) return reinterpret_cast<T>(bytes.get());
    else return *reinterpret_cast<T*>(bytes.get());
  }
};

template <class... Parameters, std::size_t... At>
std::function<void()> bound(void (*kernel)(Parameters...), const std::vector<Argument>& arguments,
                            std::index_sequence<At...>) {
  return [&, kernel] { kernel(arguments[At].operator Parameters()...); };
}

template <class... Parameters>
std::function<void()> bound(void (*kernel)(Parameters...), const std::vector<Argument>& arguments) {
  if (arguments.size() != sizeof...(Parameters)) fail("wrong number of arguments");
  return bound(kernel, arguments, std::index_sequence_for<Parameters...>{});
}

int main() {
  char name[64];
  std::size_t shared, count;
  while (std::scanf("%63s %u %u %zu %zu", name, &gridDim.x, &blockDim.x, &shared, &count) == 5) {
    std::vector<Argument> arguments(count);
    for (Argument& argument : arguments) {
      char kind;
      if (std::scanf(" %zu %c", &argument.size, &kind) != 2) fail("bad request");
      argument.is_buffer = kind == 'b';
      argument.bytes.reset(new char[argument.size]);
      if (std::fread(argument.bytes.get(), 1, argument.size, stdin) != argument.size)
        fail("bad request");
    }
    std::function<void()> kernel;
#define KERNEL(function) \
  if (std::string(name) == #function) kernel = bound(function, arguments);
#include "launch.inc"
    if (!kernel || !gridDim.x || blockDim.x % 32 || shared > kSharedBytes) fail("bad launch");
    ASAN_UNPOISON_MEMORY_REGION(shared_memory, kSharedBytes);
    ASAN_POISON_MEMORY_REGION(reinterpret_cast<char*>(shared_memory) + shared,
                              kSharedBytes - shared);
    for (blockIdx.x = 0; blockIdx.x < gridDim.x; ++blockIdx.x) {
      std::memset(shared_memory, 0x7b, shared);
      run_block(kernel);
    }
    for (const Argument& argument : arguments)
      if (argument.is_buffer) std::fwrite(argument.bytes.get(), 1, argument.size, stdout);
    std::fflush(stdout);
  }
}
