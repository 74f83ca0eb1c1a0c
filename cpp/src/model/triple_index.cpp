#include "model/triple_index.hpp"

#include <numeric>

#include "support/paced.hpp"

namespace dualmatch {

TripleIndex::TripleIndex(const Problem& problem, Deadline& deadline) {
  const std::vector<TripleTerm>& triples = problem.triples();
  if (triples.empty()) return;
  Pacer pacer(deadline);
  first_.assign(problem.n_assignments() + 1, 0);
  for_each_paced(0, triples.size(), pacer, [&](std::size_t k) {
    for (const Index a : {triples[k].a, triples[k].b, triples[k].c}) ++first_[a];
  });
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  grow(partners_, 3 * triples.size(), pacer);
  for_each_paced(0, triples.size(), pacer, [&](std::size_t k) {
    const auto [a, b, c, cost] = triples[k];
    partners_[--first_[a]] = {b, c, cost};
    partners_[--first_[b]] = {a, c, cost};
    partners_[--first_[c]] = {a, b, cost};
  });
}

}  // namespace dualmatch
