#include "tasks/multi/exchange.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

namespace dualmatch::multi {
namespace {

constexpr int kPasses = 4;
constexpr std::size_t kMostRows = 1000;  // the weights take their square
// Far above a broken rule, which the search may trade for another: a missing link is never taken.
constexpr double kMissing = 100 * Links::kPenalty;
constexpr double kLeastGain = 1e3 * Links::kLeastGain;  // above the rounding of sums with those

}  // namespace

Exchanges::Exchanges(const Links& links, Partition& solution, Deadline& deadline)
    : links_(&links),
      solution_(&solution),
      pacer_(deadline),
      next_(chain_members(solution)),
      pull_(solution.size(), 0.0),
      work_(2.0 * links.n_points()) {}

bool Exchanges::improve(Index point, Random& random) {
  const Index cluster = (*solution_)[point];
  work_ += 100.0;
  for (const Index rival : rivals(cluster)) {
    std::vector<Row> rows = list_rows(cluster, rival);
    if (rows.size() < 3 || rows.size() > kMostRows) continue;
    weigh(rows);
    if (search(std::move(rows), random)) return true;
  }
  return false;
}

bool Exchanges::make_least_loss() {
  if (least_bad_.empty()) return false;
  regroup(std::exchange(least_bad_, {}));
  return true;
}

// The last is -1, for an empty cluster.
std::vector<Index> Exchanges::rivals(Index cluster) {
  constexpr std::size_t kMostRivals = 3;
  const Arcs& arcs = links_->arcs();
  std::vector<Index> found;
  for (Index point = cluster; point >= 0; point = next_[point]) {
    std::size_t visited = 0;
    for (std::size_t k = arcs.first[point]; k < arcs.first[point + 1]; ++k) {
      const Index other = (*solution_)[arcs.arcs[k].other];
      if (other == cluster) continue;
      const Neighbour& pair = links_->pair(arcs.pair[k]);
      const Index a = arcs.arcs[k].link - pair.first_link;
      const double cost = links_->cost(pair, a, *solution_);
      visited += 10 + (2 * pair.problem->partners(a).size());
      if (cost >= 0.0) continue;
      if (pull_[other] == 0.0) found.push_back(other);
      pull_[other] += cost;
    }
    pacer_.advance(visited);
    work_ += static_cast<double>(visited);
  }
  std::stable_sort(found.begin(), found.end(),
                   [this](Index c, Index d) { return pull_[c] < pull_[d]; });
  for (const Index other : found) pull_[other] = 0.0;
  found.resize(std::min(found.size(), kMostRivals));
  found.push_back(-1);
  return found;
}

// In the order of the objects.
std::vector<Exchanges::Row> Exchanges::list_rows(Index cluster, Index rival) const {
  std::vector<Row> rows;
  std::array<Index, 2> heads = {cluster, rival};
  while (heads[0] >= 0 || heads[1] >= 0) {
    const int side = heads[0] < 0 || (heads[1] >= 0 && heads[1] < heads[0]) ? 1 : 0;
    const Index object = links_->object_of(heads[side]);
    if (rows.empty() || rows.back().object != object) rows.push_back({object, {-1, -1}});
    rows.back().points[side] = std::exchange(heads[side], next_[heads[side]]);
  }
  return rows;
}

void Exchanges::weigh(const std::vector<Row>& rows) {
  const std::size_t count = rows.size();
  weights_.assign(count * count, 0.0);
  for (std::size_t r = 0; r < count; ++r) {
    std::size_t s = r + 1;
    const double before = work_;
    for (const Neighbour& pair : links_->neighbours(rows[r].object)) {
      while (s < count && rows[s].object < pair.object) ++s;
      if (s == count) break;
      if (rows[s].object != pair.object) continue;
      weights_[(r * count) + s] = weights_[(s * count) + r] = change(pair, rows[r], rows[s]);
    }
    work_ += static_cast<double>(count);
    pacer_.advance(static_cast<std::size_t>(work_ - before));
  }
}

// What it adds to the pair's cost if just one of its objects exchanges its points.
double Exchanges::change(const Neighbour& pair, const Row& first, const Row& second) {
  double sum = 0.0;
  for (const int crossed : {0, 1}) {
    std::array<Index, 2> links = {kNoAssignment, kNoAssignment};
    for (const int side : {0, 1}) {
      const Index node = first.points[side];
      const Index label = second.points[side ^ crossed];
      if (node < 0 || label < 0) continue;
      const Index a = pair.problem->find(node - pair.first_node, label - pair.first_label);
      if (a == kNoAssignment || pair.problem->unary(a) == kInfinity) return kInfinity;
      sum += (crossed == 0 ? -1 : 1) * links_->cost(pair, a, *solution_);
      work_ += static_cast<double>(25 + (2 * pair.problem->partners(a).size()));
      links[side] = a;
    }
    // The term of the two old links is in both their costs, and that of the new ones in neither.
    if (links[0] != kNoAssignment && links[1] != kNoAssignment) {
      sum += links_->scaled(pair.problem->pair_cost(links[0], links[1]));
    }
  }
  return sum;
}

// Each pass moves a random row first, and then always the one that adds least.
bool Exchanges::search(std::vector<Row> rows, Random& random) {
  const std::size_t count = rows.size();
  const auto weight = [&](std::size_t r, std::size_t s) {
    return std::min(weights_[(r * count) + s], kMissing);
  };
  std::vector<double> totals(count, 0.0);
  for (std::size_t r = 0; r < count; ++r) {
    for (std::size_t s = 0; s < count; ++s) totals[r] += weight(r, s);
  }
  std::vector<std::size_t> best;
  double least = least_loss_;
  for (int pass = 0; pass < kPasses; ++pass) {
    std::vector<double> adds = totals;
    std::vector<std::size_t> moved;
    double sum = 0.0;
    for (std::size_t r = random.below(count); moved.size() + 1 < count;
         r = std::min_element(adds.begin(), adds.end()) - adds.begin()) {
      moved.push_back(r);
      sum += std::exchange(adds[r], kInfinity);
      for (std::size_t s = 0; s < count; ++s) adds[s] -= 2 * weight(r, s);
      const bool is_joint = moved.size() > 1 && moved.size() + 1 < count;
      if (sum >= least || (!is_joint && sum > -kLeastGain)) continue;
      least = sum;
      best = moved;
    }
    pacer_.advance(2 * count * count);
    work_ += static_cast<double>(100 + (2 * count * count));
  }
  if (best.empty()) return false;
  std::vector<char> is_moved(count, 0);
  for (const std::size_t r : best) is_moved[r] = 1;
  for (const std::size_t r : best) {
    for (std::size_t s = 0; s < count; ++s) {
      if (is_moved[s] == 0 && weights_[(r * count) + s] == kInfinity) return false;
    }
    std::swap(rows[r].points[0], rows[r].points[1]);
  }
  if (least > -kLeastGain) {
    least_loss_ = least;
    least_bad_ = std::move(rows);
    return false;
  }
  regroup(rows);
  return true;
}

void Exchanges::regroup(const std::vector<Row>& rows) {
  for (const int side : {0, 1}) {
    Index last = -1;
    for (const Row& row : rows) {
      const Index point = row.points[side];
      if (point < 0) continue;
      (*solution_)[point] = last < 0 ? point : (*solution_)[last];
      next_[point] = -1;
      if (last >= 0) next_[last] = point;
      last = point;
    }
  }
  least_bad_.clear();
  least_loss_ = Links::kPenalty / 2;
}

}  // namespace dualmatch::multi
