#include "matrix/twins.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <unordered_map>

#include "support/bits.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {
namespace {

using Hashes = std::vector<std::uint64_t>;

constexpr std::size_t kMostLookAlikes = 128;

std::uint64_t hash_of(double value, std::uint64_t context) {
  return Random(bits_of(value) + context).next();
}

// Whether exchanging i and j leaves their two rows as they are.
bool mirrors(const SparseRows<double>& matrix, Index i, Index j) {
  if (matrix.length(i) != matrix.length(j)) return false;
  for (std::size_t k = matrix.start[i]; k < matrix.start[i + 1]; ++k) {
    if (matrix.at(j, matrix.column[k] == j ? i : matrix.column[k]) != matrix.value[k]) return false;
  }
  return true;
}

// Twins have equal hashes, and `linear(i, k)` equal for every k below `n_others`.
template <class Linear>
std::vector<Index> group_twins(const FactoredForm& form, SparseRows<double> Product<double>::* side,
                               Hashes hashes, Index n_others, const Linear& linear, Pacer& pacer) {
  const auto are_twins = [&](Index i, Index j) {
    for (const Product<double>& product : form.products()) {
      pacer.advance(1 + (product.*side).length(i));
      if (!mirrors(product.*side, i, j)) return false;
    }
    pacer.advance(4 * static_cast<std::size_t>(n_others));
    for (Index k = 0; k < n_others; ++k) {
      if (linear(i, k) != linear(j, k)) return false;
    }
    return true;
  };
  std::vector<Index> twin(form.n_columns());
  std::iota(twin.begin(), twin.end(), 0);
  std::unordered_map<std::uint64_t, std::vector<Index>> look_alikes;
  for (Index i = 0; i < static_cast<Index>(hashes.size()); ++i) {
    for (const Product<double>& product : form.products()) {
      (product.*side).for_each(i, [&](Index, double value) { hashes[i] += hash_of(value, 0); });
      pacer.advance(1 + (product.*side).length(i));
    }
    std::vector<Index>& earlier = look_alikes[hashes[i]];
    const auto found =
        std::find_if(earlier.begin(), earlier.end(), [&](Index j) { return are_twins(i, j); });
    if (found != earlier.end()) {
      twin[i] = *found;
    } else if (earlier.size() < kMostLookAlikes) {
      earlier.push_back(i);
    }
  }
  return twin;
}

}  // namespace

Twins find_twins(const FactoredForm& form, Deadline& deadline) {
  Pacer pacer(deadline);
  Hashes rows(form.n_rows(), 0);
  Hashes columns(form.n_columns(), 0);
  std::vector<double> costs(form.n_columns());
  for (Index row = 0; row < form.n_rows(); ++row) {
    form.linear_row(row, costs.data());
    for (Index column = 0; column < form.n_columns(); ++column) {
      if (costs[column] == 0.0) continue;
      rows[row] += hash_of(costs[column], column + 1);
      columns[column] += hash_of(costs[column], row + 1);
    }
    pacer.advance(costs.size());
  }
  const auto by_row = [&form](Index row, Index column) { return form.linear(row, column); };
  const auto by_column = [&form](Index column, Index row) { return form.linear(row, column); };
  return {group_twins(form, &Product<double>::a, rows, form.n_columns(), by_row, pacer),
          group_twins(form, &Product<double>::b, columns, form.n_rows(), by_column, pacer)};
}

}  // namespace dualmatch::matrix
