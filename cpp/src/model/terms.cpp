#include "model/terms.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "support/paced.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

auto key(const PairTerm& term) { return std::tie(term.a, term.b); }
auto key(const TripleTerm& term) { return std::tie(term.a, term.b, term.c); }

constexpr auto kBefore = [](const auto& s, const auto& t) { return key(s) < key(t); };

template <class Term>
void merge_runs(std::vector<Term>& terms, Rounding rounding, Pacer& pacer) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < terms.size();) {
    pacer.advance(1);
    Term merged = terms[i++];
    const auto repeats = [&] { return i < terms.size() && key(terms[i]) == key(merged); };
    if (repeats()) {
      Sum sum;
      sum.add(merged.cost);
      for (; repeats(); ++i) sum.add(terms[i].cost);
      merged.cost = rounding == Rounding::kDown ? sum.rounded_down() : sum.value();
    }
    if (merged.cost != 0.0) terms[kept++] = merged;
  }
  terms.resize(kept);
}

// A stable counting sort by one end of the terms.
void sort_by(Index PairTerm::* end, std::size_t n_assignments, std::vector<PairTerm>& pairs,
             std::vector<PairTerm>& scratch, Pacer& pacer) {
  std::vector<std::size_t> next(n_assignments + 1, 0);
  for (const PairTerm& term : pairs) ++next[term.*end + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  grow(scratch, pairs.size(), pacer);
  for (const PairTerm& term : pairs) {
    pacer.advance(1);
    scratch[next[term.*end]++] = term;
  }
  pairs.swap(scratch);
}

}  // namespace

void merge_pairs(std::vector<PairTerm>& pairs, std::size_t n_assignments, Pacer& pacer,
                 Rounding rounding) {
  if (!std::is_sorted(pairs.begin(), pairs.end(), kBefore)) {
    std::vector<PairTerm> scratch;
    sort_by(&PairTerm::b, n_assignments, pairs, scratch, pacer);
    sort_by(&PairTerm::a, n_assignments, pairs, scratch, pacer);
  }
  merge_runs(pairs, rounding, pacer);
}

void merge_triples(std::vector<TripleTerm>& triples, Pacer& pacer) {
  std::stable_sort(triples.begin(), triples.end(), [&](const auto& s, const auto& t) {
    pacer.advance(1);
    return kBefore(s, t);
  });
  merge_runs(triples, Rounding::kNearest, pacer);
}

}  // namespace dualmatch
