#include "dualmatch/diagnosis.hpp"

#include <pybind11/functional.h>

#include <string>

#include "bindings.hpp"

namespace dualmatch::bindings {
namespace {

using Name = std::function<std::string(Index)>;

template <class AnyProblem>
std::string diagnose(const AnyProblem& problem, const Indices& fixed, const Indices& forbidden,
                     const Name& node, const Name& label) {
  const std::vector<Assignment> pairs = to_assignments(fixed);
  const std::vector<Assignment> bans = to_assignments(forbidden);
  const py::gil_scoped_release release;  // a name takes the GIL back by itself
  return why_infeasible(problem, pairs, {node, label}, bans);
}

}  // namespace

void bind_diagnosis(py::module_& module) {
  module.def("why_infeasible", &diagnose<Problem>);
  module.def("why_infeasible", &diagnose<MatrixProblem>);
}

}  // namespace dualmatch::bindings
