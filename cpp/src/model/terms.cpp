#include "model/terms.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "model/sum.hpp"

namespace dualmatch {
namespace {

auto key(const PairTerm& term) { return std::tie(term.a, term.b); }
auto key(const TripleTerm& term) { return std::tie(term.a, term.b, term.c); }

constexpr auto kBefore = [](const auto& s, const auto& t) { return key(s) < key(t); };

template <class Term>
void merge_runs(std::vector<Term>& terms, Rounding rounding) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < terms.size();) {
    Term merged = terms[i];
    Sum sum;
    for (; i < terms.size() && key(terms[i]) == key(merged); ++i) sum.add(terms[i].cost);
    merged.cost = rounding == Rounding::kDown ? sum.rounded_down() : sum.value();
    if (merged.cost != 0.0) terms[kept++] = merged;
  }
  terms.resize(kept);
}

// A stable counting sort by one end of the terms.
void sort_by(Index PairTerm::* end, std::size_t n_assignments, std::vector<PairTerm>& pairs,
             std::vector<PairTerm>& scratch) {
  std::vector<std::size_t> next(n_assignments + 1, 0);
  for (const PairTerm& term : pairs) ++next[term.*end + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  scratch.resize(pairs.size());
  for (const PairTerm& term : pairs) scratch[next[term.*end]++] = term;
  pairs.swap(scratch);
}

}  // namespace

void merge_pairs(std::vector<PairTerm>& pairs, std::size_t n_assignments, Rounding rounding) {
  if (!std::is_sorted(pairs.begin(), pairs.end(), kBefore)) {
    std::vector<PairTerm> scratch;
    sort_by(&PairTerm::b, n_assignments, pairs, scratch);
    sort_by(&PairTerm::a, n_assignments, pairs, scratch);
  }
  merge_runs(pairs, rounding);
}

void merge_triples(std::vector<TripleTerm>& triples) {
  std::stable_sort(triples.begin(), triples.end(), kBefore);
  merge_runs(triples, Rounding::kNearest);
}

}  // namespace dualmatch
