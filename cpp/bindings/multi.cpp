#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "dualmatch/multi_solve.hpp"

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

py::object from_clusters(const Clusters* clusters) {
  if (clusters == nullptr) return py::none();
  py::list objects;
  for (const std::vector<Index>& object : *clusters) {
    py::array_t<py::ssize_t> row(static_cast<py::ssize_t>(object.size()));
    std::copy(object.begin(), object.end(), row.mutable_data());
    objects.append(row);
  }
  return objects;
}

// The clusters, and the fields of a Result. `start` and `listener` stand for those of `options`.
py::tuple solve_multi(const MultiProblem& problem, const py::dict& options, const py::object& start,
                      const py::object& listener) {
  MultiOptions wanted;
  if (!start.is_none()) wanted.start = to_clusters(start);
  if (!listener.is_none()) {
    wanted.callback = [function = py::handle(listener)](const MultiProgress& now) {
      const py::gil_scoped_acquire acquire;
      return function(now.iteration, now.seconds, now.cost, now.bound, now.gap,
                      from_clusters(now.clusters))
          .cast<bool>();
    };
  }
  std::optional<Clusters> clusters;
  const py::tuple fields = run_solver(options, [&](const Options& given) {
    wanted.time_limit = given.time_limit;
    wanted.max_iterations = given.max_iterations;
    wanted.gap = given.gap;
    wanted.interrupted = given.interrupted;
    wanted.seed = given.seed;
    wanted.threads = given.threads;
    wanted.patience = given.patience;
    wanted.cutoff = given.cutoff;
    MultiResult found = solve(problem, wanted);
    clusters = std::move(found.clusters);
    return Result{std::nullopt, found.cost,       found.bound,   found.gap,
                  found.status, found.iterations, found.seconds, std::move(found.history)};
  });
  return py::make_tuple(from_clusters(clusters ? &*clusters : nullptr), fields);
}

}  // namespace

void bind_multi(py::module_& module) {
  py::class_<MultiProblem>(module, "MultiProblem")
      .def(py::init(&make_multi))
      .def("sizes", [](const MultiProblem& self) { return to_array(self.sizes()); })
      .def("pairs", &pairs_of)
      .def("evaluate", &evaluate);
  module.def("solve_multi", &solve_multi);
}

}  // namespace dualmatch::bindings
