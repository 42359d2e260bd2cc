// Numbers fixed-width keys in the order in which they first appear.
#pragma once
#include <algorithm>
#include <vector>

#include "../shared/common.hpp"

namespace gpuseed {

class Interner {
 public:
  void reset(int width) {
    width_ = width;
    size_ = 0;
    keys_.clear();
    slots_.assign(256, -1);
  }

  int size() const { return size_; }

  // Valid until the next call of `intern`.
  const u64* key(int id) const { return keys_.data() + std::size_t(id) * width_; }

  int intern(const u64* words) {
    int& slot = find(words);
    if (slot >= 0) return slot;
    slot = size_++;
    for (int at = 0; at < width_; ++at) keys_.push_back(words[at]);
    if (std::size_t(size_) * 3 > slots_.size()) {
      slots_.assign(slots_.size() * 4, -1);
      for (int id = 0; id < size_; ++id) find(key(id)) = id;
    }
    return size_ - 1;
  }

 private:
  int& find(const u64* words) {
    u64 hash = 0;
    for (int at = 0; at < width_; ++at) {
      hash = (hash ^ words[at]) * 0x9e3779b97f4a7c15ull;
      hash ^= hash >> 32;
    }
    for (;; ++hash) {
      int& slot = slots_[hash & (slots_.size() - 1)];
      if (slot < 0) return slot;
      u64 difference = 0;
      for (int at = 0; at < width_; ++at) difference |= key(slot)[at] ^ words[at];
      if (!difference) return slot;
    }
  }

  int width_ = 1, size_ = 0;
  std::vector<u64> keys_;
  std::vector<int> slots_;
};

}  // namespace gpuseed
