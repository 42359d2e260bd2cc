// Chooses at run time among the variants of the vector kernels, one for each instruction set.
#pragma once
#include <vector>

#include "../runtime.hpp"
#include "vector_kernels.hpp"

namespace gpuseed {

// The variants that this processor can run, fastest first.
inline std::vector<const VectorKernels*> usable_kernels() {
  std::vector<const VectorKernels*> usable;
#ifdef GPUSEED_X86
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  // These loops have no use for 512 bits, and measure a quarter slower when compiled for them.
  static const VectorKernels wide = [] {
    VectorKernels mixed = avx512_kernels;
    mixed.sweep_lanes = avx2_kernels.sweep_lanes;
    mixed.sweep_fused = avx2_kernels.sweep_fused;
    mixed.overlaps = avx2_kernels.overlaps;
    return mixed;
  }();
  if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw"))
    usable.push_back(&wide);
  if (avx2) usable.push_back(&avx2_kernels);
#endif
#ifdef GPUSEED_ARM
  usable.push_back(&neon_kernels);  // Every 64-bit Arm processor has NEON.
#endif
  usable.push_back(&portable_kernels);
  return usable;
}

inline const VectorKernels& kernels_named(const std::string& name) {
  for (const VectorKernels* kernels : usable_kernels())
    if (name == kernels->name) return *kernels;
  throw std::invalid_argument("no such vector variant on this processor");
}

}  // namespace gpuseed
