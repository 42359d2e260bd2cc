// Hash tables that number keys of a fixed width, in the order in which they first appear.
#pragma once
#include <algorithm>
#include <vector>

#include "../shared/common.hpp"

namespace gpuseed {

constexpr u64 kHashMultiplier = 0x9e3779b97f4a7c15ull;  // 2^64 divided by the golden ratio.

// A key has `Width` words, which unrolls the loops. If `Width` is 0, `reset` sets it at run time.
template <int Width = 0>
class Interner {
 public:
  // The next use is probably as large as the last, so the table stays about that size.
  void reset(int width) {
    width_ = width;
    std::size_t slots = kFewestSlots;
    while (slots < std::size_t(std::min(size_, kMostExpected)) * (kSlotsPerKey + 1)) slots *= 2;
    size_ = 0;
    rebuild(slots);
  }

  int size() const { return size_; }

  // Valid until the next call of `intern`.
  const u64* key(int id) const { return keys_.data() + std::size_t(id) * width(); }

  int intern(const u64* words) {
    int& slot = find(words);
    if (slot >= 0) return slot;
    const int id = size_++;
    slot = id;
    for (int at = 0; at < width(); ++at) keys_[std::size_t(id) * width() + at] = words[at];
    if (size_ == room_) rebuild(2 * (mask_ + 1));
    return id;
  }

 private:
  static constexpr int kFewestSlots = 256, kSlotsPerKey = 3, kMostExpected = 1 << 16;

  int width() const { return Width ? Width : width_; }

  __attribute__((noinline)) void rebuild(std::size_t slots) {
    slots_.assign(slots, -1);
    mask_ = slots - 1;
    room_ = int(slots / kSlotsPerKey);
    if (keys_.size() < std::size_t(room_) * width()) keys_.resize(std::size_t(room_) * width());
    for (int id = 0; id < size_; ++id) find(key(id)) = id;
  }

  int& find(const u64* words) {
    u64 hash = 0;
    for (int at = 0; at < width(); ++at) hash = (hash ^ hash >> 29 ^ words[at]) * kHashMultiplier;
    for (hash ^= hash >> 32;; ++hash) {
      int& slot = slots_[hash & mask_];
      if (slot < 0) return slot;
      u64 difference = 0;
      for (int at = 0; at < width(); ++at) difference |= key(slot)[at] ^ words[at];
      if (!difference) return slot;
    }
  }

  int width_ = 1, size_ = 0, room_ = 0;
  std::size_t mask_ = 0;
  std::vector<u64> keys_;
  std::vector<int> slots_;
};

// The same for one-word keys that are small enough to index an array, which spares the hashing.
class DenseInterner {
 public:
  static constexpr int kMaxBits = 20;

  void reset(int bits) {
    for (u64 key : keys_) ids_[key] = -1;
    keys_.clear();
    if (ids_.size() >> bits == 0) ids_.resize(std::size_t(1) << bits, -1);
  }

  int size() const { return int(keys_.size()); }
  const u64* key(int id) const { return &keys_[id]; }

  int intern(const u64* word) {
    int& id = ids_[*word];
    if (id < 0) {
      id = size();
      keys_.push_back(*word);
    }
    return id;
  }

 private:
  std::vector<u64> keys_;
  std::vector<int> ids_;
};

}  // namespace gpuseed
