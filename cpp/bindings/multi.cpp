#include <memory>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "dualmatch/multi_problem.hpp"

namespace dualmatch::bindings {
namespace {

// Keeps Python's object alive, so that the problem need not be copied.
std::shared_ptr<const Problem> share(py::handle problem) {
  const auto* held = problem.cast<const Problem*>();
  return {held, [owner = problem.inc_ref()](const Problem*) {
            const py::gil_scoped_acquire acquire;
            owner.dec_ref();
          }};
}

MultiProblem make_multi(const py::list& given, const Indices& sizes) {
  std::vector<ObjectPair> pairs;
  pairs.reserve(given.size());
  for (const py::handle item : given) {
    const auto pair = item.cast<py::tuple>();
    pairs.push_back({pair[0].cast<Index>(), pair[1].cast<Index>(), share(pair[2].ptr())});
  }
  return MultiProblem(std::move(pairs), to_vector(sizes));
}

py::list pairs_of(const py::object& self) {
  py::list pairs;
  for (const auto& [g, h, problem] : self.cast<const MultiProblem&>().pairs()) {
    const auto policy = py::return_value_policy::reference_internal;
    pairs.append(py::make_tuple(g, h, py::cast(problem.get(), policy, self)));
  }
  return pairs;
}

Clusters to_clusters(const py::list& objects) {
  Clusters clusters;
  for (const py::handle object : objects) clusters.push_back(to_vector(object.cast<Indices>()));
  return clusters;
}

double evaluate(const MultiProblem& problem, const py::list& objects) {
  const Clusters clusters = to_clusters(objects);
  const py::gil_scoped_release release;
  return problem.evaluate(clusters);
}

}  // namespace

void bind_multi(py::module_& module) {
  py::class_<MultiProblem>(module, "MultiProblem")
      .def(py::init(&make_multi))
      .def("sizes", [](const MultiProblem& self) { return to_array(self.sizes()); })
      .def("pairs", &pairs_of)
      .def("evaluate", &evaluate);
}

}  // namespace dualmatch::bindings
