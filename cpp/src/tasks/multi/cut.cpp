#include "tasks/multi/cut.hpp"

#include <algorithm>

namespace dualmatch::multi {
namespace {

// In units of work.
constexpr double kWorkOfProblem = 2000.0;
constexpr double kWorkOfEntry = 20.0;  // of a problem

}  // namespace

Cut::Cut(const Links& links, Deadline& deadline)
    : links_(&links),
      pacer_(deadline),
      bundle_of_link_(links.n_links(), 0),
      is_in_group_(links.n_objects(), 0),
      need_row_(links.n_objects()),
      label_(links.n_points(), kNoLabel),
      bundle_(links.n_points(), 0) {}

void Cut::build(Region& region, const std::vector<Index>& group) {
  region_ = &region;
  has_inner_links_ = group.size() > 1;
  members_.clear();
  for (const Index object : group) {
    is_in_group_[object] = 1;
    Index place = region.first_place(object);
    for (const Index point : region.points_of(object)) {
      members_.emplace_back(region.cluster(point), place++);
    }
  }
  std::sort(members_.begin(), members_.end());
  clear();
  count_needs(group);
  const auto n_members = static_cast<Index>(members_.size());
  for (Index begin = 0, end = 0; begin < n_members; begin = end) {
    while (end < n_members && members_[end].first == members_[begin].first) ++end;
    const std::size_t first_bundle = bundles_.size();
    bundle_links(parts_.emplace_back(Part{begin, end, -1}));
    list_assignments(parts_.back(), first_bundle);
  }
  for (const Index object : group) is_in_group_[object] = 0;
  rows_.assign(assignments_.size(), {1, 0});
  sums_.resize(std::max(sums_.size(), bundles_.size()), 0.0);
  work_ += static_cast<double>(200 + (10 * bundles_.size()));
}

// Only what the last cut has touched is reset, so a long sequence of objects takes linear time.
void Cut::clear() {
  for (const Index cluster : cluster_of_label_) label_[cluster] = kNoLabel;
  for (std::size_t b = 1; b < bundles_.size(); ++b) bundle_[bundles_[b].cluster] = 0;
  for (const std::size_t entry : needed_) needs_[entry] = 0;
  needed_.clear();
  bundles_.assign(1, {Region::kAbsent, 0, -1, kNoAssignment, 0.0});
  first_assignment_.assign(1, 0);
  for (auto* list : {&cluster_of_label_, &taken_, &bundle_of_assignment_}) list->clear();
  assignments_.clear();
  unary_.clear();
  chain_.clear();
  n_terms_ = 0;
  parts_.clear();
}

void Cut::count_needs(const std::vector<Index>& group) {
  const std::size_t n_clusters = region_->points().size();
  Index n_rows = 0;
  for (const Index object : group) {
    // Where no pair is missing, all objects have the same needs.
    need_row_[object] = links_->is_complete() && n_rows > 0 ? 0 : -1;
    if (need_row_[object] == 0) continue;
    for (const Neighbour& pair : links_->neighbours(object)) {
      if (is_in_group_[pair.object] != 0) continue;
      if (need_row_[object] < 0) {
        need_row_[object] = n_rows++;
        needs_.resize(std::max(needs_.size(), n_rows * n_clusters), 0);
      }
      const auto points = region_->points_of(pair.object);
      for (const Index point : points) {
        if (region_->cluster(point) < 0) continue;
        const std::size_t entry = (need_row_[object] * n_clusters) + region_->cluster(point);
        if (needs_[entry]++ == 0) needed_.push_back(entry);
      }
      pacer_.advance(points.size());
      work_ += static_cast<double>(2 * points.size());
    }
  }
}

void Cut::bundle_links(const Part& part) {
  const Region& region = *region_;
  const Arcs& arcs = region.arcs();
  const auto first_bundle = static_cast<Index>(bundles_.size());
  for (Index k = part.begin; k < part.end; ++k) {
    const std::size_t begin = arcs.first[members_[k].second];
    const std::size_t end = arcs.first[members_[k].second + 1];
    auto n_chained = static_cast<Index>(chain_.size());
    chain_.resize(chain_.size() + (end - begin));
    for (std::size_t arc = begin; arc < end; ++arc) {
      const auto [other, link, cost] = arcs.arcs[arc];
      const Index cluster = region.cluster(other);
      if (cluster < 0 || (has_inner_links_ && is_in_group_[links_->object_of(other)] != 0))
        continue;
      if (bundle_[cluster] < first_bundle) {
        bundle_[cluster] = static_cast<Index>(bundles_.size());
        bundles_.push_back({cluster, 0, -1, kNoAssignment, 0.0});
      }
      bundle_of_link_[link] = bundle_[cluster];
      Bundle& bundle = bundles_[bundle_[cluster]];
      ++bundle.count;
      bundle.cost += cost;
      chain_[n_chained] = {static_cast<Index>(arc), bundle.last};
      bundle.last = n_chained++;
    }
    chain_.resize(n_chained);
    pacer_.advance(1 + (2 * (end - begin)));
    work_ += static_cast<double>(20 + (2 * (end - begin)));
  }
}

void Cut::list_assignments(Part& part, std::size_t first_bundle) {
  const std::size_t n_clusters = region_->points().size();
  allowed_.clear();
  for (std::size_t b = first_bundle; b < bundles_.size(); ++b) {
    const Index cluster = bundles_[b].cluster;
    Index needed = 0;
    for (Index k = part.begin; k < part.end; ++k) {
      const Index row = need_row_[links_->object_of(region_->points()[members_[k].second])];
      if (row >= 0) needed += needs_[(row * n_clusters) + cluster];
    }
    if (bundles_[b].count < needed) continue;
    if (label_[cluster] == kNoLabel) {
      label_[cluster] = n_labels();
      cluster_of_label_.push_back(cluster);
    }
    allowed_.emplace_back(label_[cluster], static_cast<Index>(b));
  }
  if (allowed_.empty()) return;
  if (!std::is_sorted(allowed_.begin(), allowed_.end()))
    std::sort(allowed_.begin(), allowed_.end());
  part.node = n_nodes();
  taken_.push_back(kNoAssignment);
  for (const auto& [label, b] : allowed_) {
    if (bundles_[b].cluster == members_[part.begin].first) taken_.back() = n_assignments();
    bundles_[b].assignment = n_assignments();
    bundle_of_assignment_.push_back(b);
    unary_.push_back(bundles_[b].cost);
    assignments_.push_back({part.node, label});
  }
  first_assignment_.push_back(n_assignments());
}

template <class Visit>
void Cut::for_each_link(Index a, const Visit& visit) const {
  const Arcs& arcs = region_->arcs();
  for (Index k = bundles_[bundle_of_assignment_[a]].last; k >= 0; k = chain_[k].previous) {
    const Neighbour& pair = links_->pair(arcs.pair[chain_[k].arc]);
    visit(pair, arcs.arcs[chain_[k].arc].link - pair.first_link);
  }
}

// Leaves out the partners up to `above`.
void Cut::add_up_terms(Index a, Index above) {
  std::size_t n_terms = 0;
  sources_.clear();
  for_each_link(a, [&](const Neighbour& pair, Index own) {
    const auto partners = pair.problem->partners(own);
    if (partners.empty()) return;
    sources_.push_back({&pair, partners, pair.problem->partner_costs(own).data()});
    n_terms += partners.size();
  });
  const auto add_up = [&](const auto& is_here, const auto& note) {
    const double scale = links_->scale();
    double* sums = sums_.data();
    for (const auto [pair, partners, costs] : sources_) {
      const Index* bundle_of = bundle_of_link_.data() + pair->first_link;
      for (std::size_t t = 0; t < partners.size(); ++t) {
        if (!is_here(*pair, partners[t])) continue;
        sums[bundle_of[partners[t]]] += Links::limited(scale * costs[t]);
        note(bundle_of[partners[t]]);
      }
    }
  };
  const auto keep = [&](Index bundle) {
    const Term term{bundles_[bundle].assignment, std::exchange(sums_[bundle], 0.0)};
    terms_[rows_[a].second] = term;
    rows_[a].second +=
        static_cast<std::size_t>(term.partner > above) & static_cast<std::size_t>(term.cost != 0.0);
  };
  const auto always = [](const Neighbour& /*pair*/, Index /*b*/) { return true; };
  rows_[a] = {n_terms_, n_terms_};
  if (terms_.size() <= n_terms_ + n_terms) terms_.resize(2 * (n_terms_ + n_terms + 1));
  if (region_->is_whole() && n_terms >= bundles_.size()) {
    add_up(always, [](Index /*bundle*/) {});
    for (Index bundle = 0; bundle < static_cast<Index>(bundles_.size()); ++bundle) keep(bundle);
  } else {
    if (touched_.size() < n_terms) touched_.resize(n_terms);
    Index* end = touched_.data();
    const auto note = [&end](Index bundle) { *end++ = bundle; };
    if (region_->is_whole()) {
      add_up(always, note);
    } else {
      add_up([this](const Neighbour& pair, Index b) { return region_->has_link(pair, b); }, note);
    }
    std::for_each(touched_.data(), end, keep);
  }
  n_terms_ = rows_[a].second;
  const std::size_t work =
      20 + (8 * sources_.size()) + n_terms + std::min(n_terms, bundles_.size());
  pacer_.advance(work);
  work_ += static_cast<double>(work);
}

// A term is added by its end with the lowest assignment, which also stands in for ends outside.
void Cut::add_triples(Index a, ProblemData& data) {
  for_each_link(a, [&](const Neighbour& pair, Index own) {
    const auto end_of = [&](Index b) {
      if (!region_->has_link(pair, b))
        return region_->is_taken_outside(pair, b) ? a : kNoAssignment;
      const Index other = bundles_[bundle_of_link_[pair.first_link + b]].assignment;
      return other > a ? other : kNoAssignment;
    };
    const auto triples = links_->triples(pair).of(own);
    for (const auto& [b, c, cost] : triples) {
      const TripleTerm term{a, end_of(b), end_of(c), links_->scaled(cost)};
      if (term.b != kNoAssignment && term.c != kNoAssignment) data.triples.push_back(term);
    }
    pacer_.advance(4 * triples.size());
    work_ += static_cast<double>(4 * triples.size());
  });
}

Matching Cut::matching() const {
  Matching matching;
  for (const Index a : taken_) matching.push_back(a == kNoAssignment ? kNoLabel : label(a));
  return matching;
}

ProblemData Cut::linear_part() const {
  ProblemData data;
  data.n_nodes = n_nodes();
  data.n_labels = n_labels();
  data.assignments = assignments_;
  data.unary = unary_;
  return data;
}

ProblemData Cut::all_terms() {
  ProblemData data = linear_part();
  for (Index a = 0; links_->has_terms() && a < n_assignments(); ++a) {
    n_terms_ = 0;
    add_up_terms(a, a);
    for (const Term& term : terms(a)) data.pairs.push_back({a, term.partner, term.cost});
    if (links_->has_triples()) add_triples(a, data);
  }
  rows_.assign(assignments_.size(), {1, 0});
  const std::size_t size = unary_.size() + data.pairs.size() + (4 * data.triples.size());
  work_ += kWorkOfProblem + (kWorkOfEntry * static_cast<double>(size));
  return data;
}

Subproblem Cut::write_out() { return Subproblem(all_terms()); }

Subproblem Cut::write_out_others() {
  ProblemData data = all_terms();
  const auto is_taken = [this](Index a) { return taken_[node(a)] == a; };
  for (const Index a : taken_) {
    if (a != kNoAssignment) data.unary[a] = 1.0;
  }
  for (PairTerm& term : data.pairs) {
    if (is_taken(term.a) || is_taken(term.b)) term.cost = 0.0;
  }
  for (TripleTerm& term : data.triples) {
    if (is_taken(term.a) || is_taken(term.b) || is_taken(term.c)) term.cost = 0.0;
  }
  return Subproblem(std::move(data));
}

Subproblem Cut::write_out(const std::vector<Matching>& guide) {
  constexpr double kAgainst = 0.4;
  ProblemData data = linear_part();
  for (Index a = 0; a < n_assignments(); ++a) {
    data.unary[a] = 0.0;
    for_each_link(a, [&](const Neighbour& pair, Index own) {
      const bool agrees = guide[pair.pair][pair.problem->node(own)] == pair.problem->label(own);
      data.unary[a] += agrees ? -1.0 : kAgainst;
    });
  }
  work_ +=
      kWorkOfProblem + (kWorkOfEntry * n_assignments()) + static_cast<double>(4 * chain_.size());
  return Subproblem(std::move(data));
}

void Cut::apply(const Matching& matching) {
  const std::vector<Index>& points = region_->points();
  for (const auto& [cluster, place] : members_) region_->take_out(points[place]);
  for (const Part& part : parts_) {
    const Index label = part.node < 0 ? kNoLabel : matching[part.node];
    Index k = part.begin;
    const Index cluster = label == kNoLabel ? region_->put_alone(points[members_[k++].second])
                                            : cluster_of_label_[label];
    for (; k < part.end; ++k) region_->put(points[members_[k].second], cluster);
  }
}

}  // namespace dualmatch::multi
