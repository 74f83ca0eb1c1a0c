#include "matrix/network/regions.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace dualmatch::matrix {
namespace {

constexpr double kShareOfPlaces = 0.25;  // in all regions together
constexpr double kSmallestRegion = 8;
constexpr double kLargestRegion = 240;
constexpr double kChanceWhereFull = 0.3;  // to be a centre, where the column has no link to spare

std::size_t count_kept_links(const Network& network, const Permutation& extended, Index place) {
  std::size_t count = 0;
  network.a().for_each(place, [&](Index other, Link link) {
    count += gain_of(link, network.link_between(extended[place], extended[other])) > 0 ? 1 : 0;
  });
  return count;
}

}  // namespace

Permutation unpin_regions(const Network& network, const Permutation& permutation, Random& random,
                          Pacer& pacer) {
  const Index n = network.n_places();
  const Permutation extended = network.extended(permutation);
  std::vector<Index> place_of(extended.size());
  for (Index k = 0; k < network.n_vertices(); ++k) place_of[extended[k]] = k;
  std::vector<Index> centres = {random.below(n)};
  std::vector<Index> loose;
  for (Index place = 0; place < n; ++place) {
    const std::size_t n_kept = count_kept_links(network, extended, place);
    if (n_kept == 0) loose.push_back(place);
    if (n_kept < network.a().length(place) &&
        (n_kept < network.b().length(extended[place]) || random.uniform() < kChanceWhereFull)) {
      centres.push_back(place);
    }
    pacer.advance(1 + network.a().length(place));
  }
  random.shuffle(centres);

  const auto size = static_cast<std::size_t>(
      kSmallestRegion * std::pow(kLargestRegion / kSmallestRegion, random.uniform()));
  Permutation pinned = permutation;
  std::vector<Index> region;
  const auto add = [&](Index place) {
    if (place < n && region.size() < size && std::exchange(pinned[place], -1) >= 0) {
      region.push_back(place);
    }
  };
  double left = kShareOfPlaces * network.form().n_rows();
  for (std::size_t k = 0; k < centres.size() && left > 0; ++k) {
    region.clear();
    add(centres[k]);
    for (std::size_t next = 0; next < region.size() && region.size() < size; ++next) {
      const Index place = region[next];
      network.a().for_each(place, [&](Index other, Link) { add(other); });
      network.b().for_each(extended[place], [&](Index other, Link) { add(place_of[other]); });
      pacer.advance(1 + network.a().length(place));
    }
    left -= static_cast<double>(region.size());
  }
  for (const Index place : loose) pinned[place] = -1;
  return pinned;
}

}  // namespace dualmatch::matrix
