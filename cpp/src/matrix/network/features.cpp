#include "matrix/network/features.hpp"

#include <algorithm>
#include <utility>

namespace dualmatch::matrix {
namespace {

using Values = std::vector<float>;  // one for each vertex

constexpr double kLeastDeviation = 1e-3;  // a feature that varies less is constant

// Each triangle is found from its vertex of least degree.
Values count_triangles(const Graph& graph, Pacer& pacer) {
  const Index n = graph.n_rows();
  std::vector<std::size_t> start = {0};
  std::vector<Index> higher;
  for (Index v = 0; v < n; ++v) {
    graph.for_each(v, [&](Index u, Link) {
      if (std::pair(graph.length(v), v) < std::pair(graph.length(u), u)) higher.push_back(u);
    });
    start.push_back(higher.size());
    pacer.advance(1 + graph.length(v));
  }
  Values triangles(n, 0.0F);
  std::vector<Index> marked_by(n, -1);
  for (Index v = 0; v < n; ++v) {
    for (std::size_t k = start[v]; k < start[v + 1]; ++k) marked_by[higher[k]] = v;
    for (std::size_t k = start[v]; k < start[v + 1]; ++k) {
      const Index u = higher[k];
      Index count = 0;
      for (std::size_t l = start[u]; l < start[u + 1]; ++l) {
        const auto closes = static_cast<Index>(marked_by[higher[l]] == v);
        triangles[higher[l]] += static_cast<float>(closes);
        count += closes;
      }
      triangles[u] += static_cast<float>(count);
      triangles[v] += static_cast<float>(count);
      pacer.advance(1 + start[u + 1] - start[u]);
    }
  }
  return triangles;
}

class FeatureWriter {
 public:
  FeatureWriter(const Graph& graph, Pacer& pacer)
      : graph_(&graph), pacer_(&pacer), features_(graph.n_rows(), Features{}) {}

  // value(v) for each vertex with links, and 0 for the others.
  template <class Value>
  Values each(const Value& value) const {
    Values values(graph_->n_rows(), 0.0F);
    for (Index v = 0; v < graph_->n_rows(); ++v) {
      if (graph_->length(v) > 0) values[v] = value(v);
      pacer_->advance(1 + graph_->length(v));
    }
    return values;
  }

  float degree(Index v) const { return static_cast<float>(graph_->length(v)); }

  // The mean of term(neighbour, link).
  template <class Term>
  Values mean_over_links(const Term& term) const {
    return each([&](Index v) {
      double sum = 0.0;
      graph_->for_each(v, [&](Index u, Link link) { sum += term(u, link); });
      return static_cast<float>(sum) / degree(v);
    });
  }

  Values mean(const Values& values) const {
    return mean_over_links([&values](Index u, Link) { return values[u]; });
  }

  // The greatest of the neighbours' values, times the sign.
  Values extreme(const Values& values, float sign) const {
    return each([&](Index v) {
      float most = -HUGE_VALF;
      graph_->for_each(v, [&](Index u, Link) { most = std::max(most, sign * values[u]); });
      return most;
    });
  }

  Values add(Values values, double weight = 1.0) {
    double count = 0.0;
    double sum = 0.0;
    double squares = 0.0;
    for (Index v = 0; v < graph_->n_rows(); ++v) {
      count += graph_->length(v) > 0 ? 1 : 0;
      sum += values[v];
      squares += static_cast<double>(values[v]) * values[v];
    }
    const double middle = sum / count;
    const double deviation = std::sqrt(std::max(squares / count - middle * middle, 0.0));
    for (Index v = 0; deviation > kLeastDeviation && v < graph_->n_rows(); ++v) {
      if (graph_->length(v) == 0) continue;
      const double level = Features::kLevels * weight * (values[v] - middle) / deviation;
      features_[v].value[n_added_] =
          static_cast<std::int8_t>(std::lround(std::clamp(level, -127.0, 127.0)));
    }
    ++n_added_;
    return values;
  }

  std::vector<Features> take() { return std::move(features_); }

 private:
  const Graph* graph_;
  Pacer* pacer_;
  std::vector<Features> features_;
  std::size_t n_added_ = 0;
};

}  // namespace

std::vector<Features> find_features(const Graph& graph, Pacer& pacer) {
  FeatureWriter f(graph, pacer);
  const Values degrees = f.add(f.each([&](Index v) { return std::log(f.degree(v)); }), 2.0);
  f.add(f.mean(f.add(f.mean(degrees))));
  f.add(f.mean(f.add(f.extreme(degrees, 1.0F))));
  f.add(f.extreme(degrees, -1.0F));

  const Values triangles = count_triangles(graph, pacer);
  f.add(f.each([&](Index v) { return std::log1p(triangles[v]); }));
  const auto clustering = [&](Index v) {
    return triangles[v] / std::max(f.degree(v) * (f.degree(v) - 1) / 2, 1.0F);
  };
  f.add(f.mean(f.add(f.each(clustering))));

  Values walks = f.each([&](Index v) { return f.degree(v); });
  for (int length = 2; length <= 4; ++length) {
    const Values shorter = f.mean(walks);
    walks = f.each([&](Index v) { return shorter[v] * f.degree(v); });
    f.add(f.each([&](Index v) { return std::log(walks[v]); }));
  }

  const auto weight = [](Index, Link link) { return link.out + link.in; };
  const auto direction = [](Index, Link link) { return std::abs(link.out) - std::abs(link.in); };
  f.add(f.mean(f.add(f.mean_over_links(weight))));
  f.add(f.mean(f.add(f.mean_over_links(direction))));
  return f.take();
}

}  // namespace dualmatch::matrix
