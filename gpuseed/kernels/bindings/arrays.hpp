// What the bindings share: NumPy arrays in and out, and the release of the GIL.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <vector>

#include "../cpu/runtime.hpp"

namespace gpuseed {

namespace nb = nanobind;

template <class T, int Dimensions>
using In = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;
template <class T>
using Out = nb::ndarray<nb::numpy, T>;

template <class T, class Array>
std::vector<T> copy_of(const Array& array) {
  return {array.data(), array.data() + array.size()};
}

template <class T>
Out<T> to_numpy(std::vector<T> values, std::initializer_list<std::size_t> shape) {
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(owned,
                          [](void* data) noexcept { delete static_cast<std::vector<T>*>(data); });
  return {owned->data(), shape, owner};
}

// The struct whose fields are those of a tuple, in the same order.
template <class T, class Tuple>
T from_fields(const Tuple& fields) {
  return std::apply([](const auto&... field) { return T{field...}; }, fields);
}

template <class Work>
void without_gil(Work work) {
  const nb::gil_scoped_release released;
  work();
}

void bind_families(nb::module_&);
void bind_guarantees(nb::module_&);
void bind_inputs(nb::module_&);
void bind_pipeline(nb::module_&);
void bind_screening(nb::module_&);

}  // namespace gpuseed
