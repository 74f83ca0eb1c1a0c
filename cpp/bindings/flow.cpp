// The flow factor's message on its own, so that the tests can hold it against an LP solver.
#include "ascent/factors/flow_message.hpp"
#include "bindings.hpp"

namespace dualmatch::bindings {
namespace {

// The matching and the label prices for a problem's unary costs; None where there is no matching.
py::object flow_prices(const Problem& problem, double limit) {
  const ProblemData data = problem.data();
  Deadline deadline;
  FlowMessage message(problem);
  if (!message.solve(data.unary.data(), data.unassigned.data(), data.unused.data(), limit,
                     deadline)) {
    return py::none();
  }
  return py::make_tuple(to_array(message.matching()), to_array(message.prices()));
}

}  // namespace

void bind_flow(py::module_& module) { module.def("_flow_prices", flow_prices); }

}  // namespace dualmatch::bindings
