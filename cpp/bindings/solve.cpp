#include "dualmatch/solve.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <string>

#include "bindings.hpp"

namespace dualmatch::bindings {
namespace {

// Lets one thread stop the solves of others, which read it without taking the GIL.
struct StopFlag {
  std::atomic<bool> is_set{false};
};

py::object to_python(const Matching* matching) {
  if (matching == nullptr) return py::none();
  py::array_t<py::ssize_t> labels(static_cast<py::ssize_t>(matching->size()));
  std::copy(matching->begin(), matching->end(), labels.mutable_data());
  return labels;
}

// The callback is borrowed from `given`, so that the options can be copied without the GIL.
Options to_options(const py::dict& given) {
  Options options;
  options.method = given["method"].cast<std::string>();
  options.time_limit = given["time_limit"].cast<double>();
  options.patience = given["patience"].cast<double>();
  options.cutoff = given["cutoff"].cast<double>();
  options.forbidden = to_assignments(given["forbidden"].cast<Indices>());
  options.gap = given["gap"].cast<double>();
  options.tighten = given["tighten"].cast<bool>();
  options.seed = given["seed"].cast<std::uint64_t>();
  options.threads = given["threads"].cast<int>();
  if (const py::object limit = given["max_iterations"]; !limit.is_none()) {
    options.max_iterations = limit.cast<std::int64_t>();
  }
  if (const py::object start = given["start"]; !start.is_none()) {
    options.start = to_vector(start.cast<Indices>());
  }
  if (const py::object fixed = given["fixed"]; !fixed.is_none()) {
    options.fixed = to_assignments(fixed.cast<Indices>());
  }
  if (const py::object callback = given["callback"]; !callback.is_none()) {
    options.callback = [function = py::handle(callback)](const Progress& now) {
      const py::gil_scoped_acquire acquire;
      return function(now.iteration, now.seconds, now.cost, now.bound, now.gap,
                      to_python(now.assignment))
          .cast<bool>();
    };
  }
  return options;
}

}  // namespace

py::tuple fields_of(const Result& result) {
  // The package views these bytes as a structured array.
  static_assert(sizeof(HistoryEntry) == sizeof(std::int64_t) + 3 * sizeof(double));
  const py::bytearray history(reinterpret_cast<const char*>(result.history.data()),
                              result.history.size() * sizeof(HistoryEntry));
  return py::make_tuple(to_python(result.assignment ? &*result.assignment : nullptr), result.cost,
                        result.bound, result.gap, to_string(result.status), result.iterations,
                        result.seconds, history);
}

py::tuple run_solver(const py::dict& options, const std::function<Result(const Options&)>& solver) {
  Options converted = to_options(options);
  const auto* stop = options["stop"].cast<const StopFlag*>();
  const bool gets_signals = options["main_thread"].cast<bool>();
  std::exception_ptr raised;
  converted.interrupted = [&] {
    try {
      if (gets_signals && !raised) raise_signals();
    } catch (const py::error_already_set&) {
      raised = std::current_exception();  // the solver winds its threads down first
    }
    return raised || (stop != nullptr && stop->is_set);
  };
  Result result;
  {
    const py::gil_scoped_release release;
    result = solver(converted);
  }
  if (raised) std::rethrow_exception(raised);
  return fields_of(result);
}

void bind_solve(py::module_& module) {
  py::class_<StopFlag>(module, "StopFlag").def(py::init<>()).def("set", [](StopFlag& self) {
    self.is_set = true;
  });
  module.def("method_names", [] {
    py::list names;
    for (const std::string& name : method_names()) names.append(name);
    return names;
  });
  module.def("solve", [](const Problem& problem, const py::dict& options) {
    return run_solver(options, [&](const Options& converted) { return solve(problem, converted); });
  });
}

}  // namespace dualmatch::bindings
