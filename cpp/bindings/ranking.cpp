#include "dualmatch/ranking.hpp"

#include "bindings.hpp"

namespace dualmatch::bindings {
namespace {

// The function is borrowed, so that the tally can be copied without the GIL.
Tally to_tally(py::handle function) {
  if (function.is_none()) return {};
  return [function](std::size_t known) {
    const py::gil_scoped_acquire acquire;
    function(known);
  };
}

template <class AnyProblem>
py::tuple find_margins(const AnyProblem& problem, const py::dict& options, double limit,
                       const py::object& on_progress) {
  const Tally tally = to_tally(on_progress);
  Margins found;
  const py::tuple best = run_solver(options, [&](const Options& converted) {
    found = margins(problem, converted, limit, tally);
    return found.result;
  });
  return py::make_tuple(best, to_array(found.lower), to_array(found.upper),
                        to_array(found.alternative), to_string(found.status));
}

template <class AnyProblem>
py::tuple find_best(const AnyProblem& problem, const py::dict& options, std::size_t k,
                    const py::object& on_progress) {
  const Tally tally = to_tally(on_progress);
  Ranking found;
  run_solver(options, [&](const Options& converted) {
    found = k_best(problem, k, converted, tally);
    return Result();
  });
  py::list results;
  for (const Result& result : found.results) results.append(fields_of(result));
  return py::make_tuple(results, to_string(found.status));
}

}  // namespace

void bind_ranking(py::module_& module) {
  module.def("margins", &find_margins<Problem>);
  module.def("margins", &find_margins<MatrixProblem>);
  module.def("k_best", &find_best<Problem>);
  module.def("k_best", &find_best<MatrixProblem>);
}

}  // namespace dualmatch::bindings
