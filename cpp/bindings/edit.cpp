#include <algorithm>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "tasks/edit/distance.hpp"

namespace dualmatch::bindings {
namespace {

// The arrays of the package's Pack: several graphs, one after the other.
struct GraphPack {
  explicit GraphPack(const py::tuple& arrays)
      : sizes(to_vector(arrays[0].cast<Indices>())), nodes(to_vector(arrays[1].cast<Indices>())) {
    const auto rows = arrays[2].cast<Indices>();
    edges.reserve(rows.size() / 3);
    for (const Index* row = rows.data(); row < rows.data() + rows.size(); row += 3)
      edges.push_back({row[0], row[1], row[2]});
  }

  std::size_t count() const { return sizes.size() / 2; }

  std::size_t most_items() const {
    std::size_t most = 0;
    for (std::size_t k = 0; k < sizes.size(); k += 2)
      most = std::max(most, static_cast<std::size_t>(sizes[k]) + sizes[k + 1]);
    return most;
  }

  std::vector<edit::Graph> unpack(bool directed, const edit::Costs& costs, edit::End end) const {
    std::vector<edit::Graph> graphs;
    graphs.reserve(count());
    const Index* node = nodes.data();
    const edit::Edge* edge = edges.data();
    for (std::size_t k = 0; k < sizes.size(); k += 2) {
      graphs.emplace_back(Span<const Index>(node, sizes[k]),
                          Span<const edit::Edge>(edge, sizes[k + 1]), directed, costs, end);
      node += sizes[k];
      edge += sizes[k + 1];
    }
    return graphs;
  }

  std::vector<Index> sizes;  // of the nodes and of the edges, for each graph
  std::vector<Index> nodes;
  std::vector<edit::Edge> edges;
};

// From the package's Tariff.
edit::ItemCosts to_item_costs(const py::tuple& fields) {
  return {to_vector(fields[0].cast<Costs>()),   to_vector(fields[1].cast<Costs>()),
          to_vector(fields[2].cast<Costs>()),   to_vector(fields[3].cast<Indices>()),
          to_vector(fields[4].cast<Indices>()), fields[5].cast<double>()};
}

// The package's Block, copied so that it can be unpacked without the GIL.
struct GraphBlock {
  explicit GraphBlock(const py::tuple& fields)
      : sources(fields[0]),
        targets(fields[1]),
        of_nodes(to_item_costs(fields[2])),
        of_edges(to_item_costs(fields[3])),
        directed(fields[4].cast<bool>()) {}

  // Calls use(sources, targets, costs). It works once.
  template <class Use>
  Result unpack(const Use& use) {
    const edit::Costs costs(std::move(of_nodes), std::move(of_edges),
                            sources.most_items() + targets.most_items());
    return use(sources.unpack(directed, costs, edit::End::kSource),
               targets.unpack(directed, costs, edit::End::kTarget), costs);
  }

  GraphPack sources;
  GraphPack targets;
  edit::ItemCosts of_nodes;
  edit::ItemCosts of_edges;
  bool directed;
};

// The fields of a Result, and the image of each edge.
py::tuple edit_distance(const py::tuple& fields, const py::dict& options) {
  GraphBlock block(fields);
  Matching edge_images;
  const py::tuple result = run_solver(options, [&](const Options& converted) {
    return block.unpack([&](const auto& sources, const auto& targets, const edit::Costs& costs) {
      const edit::Comparison comparison(sources.at(0), targets.at(0), costs);
      Result found = edit::find_distance(comparison, converted);
      if (found.assignment) edge_images = comparison.edge_images(*found.assignment);
      return found;
    });
  });
  return py::make_tuple(result, to_array(edge_images));
}

py::tuple edit_distances(const py::tuple& fields, bool is_symmetric, const py::dict& options,
                         const py::object& on_progress) {
  GraphBlock block(fields);
  Costs distance({block.sources.count(), block.targets.count()});
  Costs bound({block.sources.count(), block.targets.count()});
  const edit::DistanceTables tables{distance.mutable_data(), bound.mutable_data(), is_symmetric};
  std::function<void(std::size_t)> report;
  if (!on_progress.is_none()) {
    report = [&on_progress](std::size_t n_done) {
      const py::gil_scoped_acquire acquire;
      on_progress(n_done);
    };
  }
  bool is_complete = false;
  run_solver(options, [&](const Options& converted) {
    return block.unpack([&](const auto& sources, const auto& targets, const edit::Costs& costs) {
      is_complete = edit::find_distances(sources, targets, costs, converted, tables, report);
      return Result();
    });
  });
  if (!is_complete) throw std::runtime_error("the call that wanted these distances has ended");
  return py::make_tuple(distance, bound);
}

}  // namespace

void bind_edit(py::module_& module) {
  module.def("edit_distance", &edit_distance);
  module.def("edit_distances", &edit_distances);
}

}  // namespace dualmatch::bindings
