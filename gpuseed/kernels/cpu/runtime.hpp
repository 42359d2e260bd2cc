// Interrupts, limits and scratch memory for the host kernels.
#pragma once
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>

#include "../shared/common.hpp"

namespace gpuseed {

struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("interrupted") {}
};

// An automaton, or its product with a chain, has passed the caller's limit.
struct TooLarge : std::runtime_error {
  using std::runtime_error::runtime_error;
};

using StopFlag = std::atomic<bool>;

// Python raises this flag to end the kernels that run on this thread.
inline thread_local std::shared_ptr<StopFlag> stop_flag;

inline void poll() {
  if (stop_flag && stop_flag->load(std::memory_order_relaxed)) throw Interrupted();
}

inline void require(bool condition, const char* what) {
  if (!condition) throw std::invalid_argument(what);
}

inline const u8* bytes_of(std::string_view text) {
  return reinterpret_cast<const u8*>(text.data());
}

// Cache-line-aligned memory that only grows. Growing drops the contents and zeroes it.
template <class T>
class Scratch {
 public:
  T* reserve(std::size_t count) {
    if (count > capacity_) {
      data_.reset();
      capacity_ = 0;
      const std::size_t wanted = (count + count / 8) * sizeof(T);  // With an eighth to spare.
      const std::size_t bytes = (wanted + kCacheLine - 1) / kCacheLine * kCacheLine;
      data_.reset(static_cast<T*>(std::aligned_alloc(kCacheLine, bytes)));
      if (!data_) throw std::bad_alloc();
      std::memset(data_.get(), 0, bytes);
      capacity_ = bytes / sizeof(T);
    }
    return data_.get();
  }

 private:
  static constexpr std::size_t kCacheLine = 64;
  struct Free {
    void operator()(T* data) const { std::free(data); }
  };
  std::unique_ptr<T, Free> data_;
  std::size_t capacity_ = 0;
};

// A borrowed seed automaton: next[state * letters + letter].
struct Automaton {
  const int* next;
  int states, letters;
};

}  // namespace gpuseed
