#include "ascent/relaxations/graph.hpp"

#include "support/memory.hpp"

namespace dualmatch {

void Graph::reserve(double more_bytes) {
  bytes += more_bytes;
  if (bytes <= checked_bytes_) return;
  // Asking for a little more than is needed makes the next many calls free.
  constexpr double kHeadroom = 1.1;
  require_memory(kHeadroom * bytes, "this method's factor graph",
                 "amp-o builds the smallest, and auto may need less still");
  checked_bytes_ = kHeadroom * bytes;
}

double triplet_bytes(TripletFactor::States sizes, std::size_t n_terms) {
  const auto [u, v, w] = sizes;
  const std::size_t n_cells = (u * padded(v)) + ((u + v) * padded(w));
  return static_cast<double>(sizeof(TripletFactor) + (3 * n_terms * sizeof(TripletFactor::Term)) +
                             (n_cells * sizeof(double)));
}

}  // namespace dualmatch
