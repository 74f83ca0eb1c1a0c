// What the parts of the extension module share. The module is private: the Python package checks
// types and shapes first, and the core checks values.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <functional>
#include <vector>

#include "dualmatch/options.hpp"
#include "dualmatch/result.hpp"

namespace dualmatch::bindings {

namespace py = pybind11;

using Indices = py::array_t<Index, py::array::c_style>;
using Costs = py::array_t<double, py::array::c_style>;

template <class T>
std::vector<T> to_vector(const py::array_t<T, py::array::c_style>& values) {
  return {values.data(), values.data() + values.size()};
}

template <class T>
py::array_t<T, py::array::c_style> to_array(const std::vector<T>& values) {
  return py::array_t<T, py::array::c_style>(static_cast<py::ssize_t>(values.size()), values.data());
}

// Runs Python's pending signal handlers, and throws what they raise. It takes the GIL.
inline void raise_signals() {
  const py::gil_scoped_acquire acquire;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

// From a (k, 2) array.
std::vector<Assignment> to_assignments(const Indices& rows);

// What the package builds a Result from.
py::tuple fields_of(const Result& result);

// Calls the solver without the GIL, and returns the fields of its result. Whatever a signal handler
// or the callback raises is passed on.
py::tuple run_solver(const py::dict& options, const std::function<Result(const Options&)>& solver);

void bind_diagnosis(py::module_& module);
void bind_edit(py::module_& module);
void bind_io(py::module_& module);
void bind_matrix(py::module_& module);
void bind_multi(py::module_& module);
void bind_problem(py::module_& module);
void bind_ranking(py::module_& module);
void bind_solve(py::module_& module);

}  // namespace dualmatch::bindings
