#include "matrix/symmetries.hpp"

#include <algorithm>
#include <utility>

namespace dualmatch::matrix {
namespace {

constexpr std::size_t kMostMaps = 512;
constexpr double kLookUpWork = 10;

}  // namespace

Symmetries::Symmetries(const FactoredForm& form, const Twins& twins, Scope scope)
    : form_(&form), twin_(scope == kRows ? &twins.of_row : &twins.of_column), scope_(scope) {}

// Only maps that keep twins in their order are listed; the others are products of these and swaps.
double Symmetries::search(double work, Pacer& pacer) {
  if (is_complete_) return 0.0;
  const Index size = scope_ == kRows ? form_->n_rows() : form_->n_columns();
  std::vector<Index> twin_before(size);
  std::vector<Index> last_twin(twin_->size(), -1);
  for (Index k = 0; k < size; ++k) twin_before[k] = std::exchange(last_twin[(*twin_)[k]], k);

  maps_.clear();
  Permutation map(size, -1);
  std::vector<char> is_taken(size, 0);
  double done = 0.0;
  const auto is_next = [&](Index line, Index image) {
    const bool is_free = is_taken[image] == 0;
    const bool is_in_order = twin_before[image] < 0 || is_taken[twin_before[image]] != 0;
    return is_free && is_in_order && fits(map, line, image, done);
  };
  Index line = 0;
  while (line >= 0 && done < work && maps_.size() < kMostMaps) {
    const double before = done;
    Index& image = map[line];
    if (image >= 0) is_taken[image] = 0;
    for (++image; image < size && !is_next(line, image);) ++image;
    done += size;
    pacer.advance(static_cast<std::size_t>(done - before));
    if (image == size) {
      image = -1;
      --line;
    } else if (line + 1 < size) {
      is_taken[image] = 1;
      ++line;
    } else if (!std::is_sorted(map.begin(), map.end())) {
      maps_.push_back(map);
    }
  }
  is_complete_ = done < work;
  return done;
}

// Whether the line's entries for the lines before it, and its linear costs, are those of the image.
// The products hold each entry in both directions, so a whole map has compared them all.
bool Symmetries::fits(const Permutation& map, Index line, Index image, double& work) const {
  for (const Product<double>& product : form_->products()) {
    const SparseRows<double>& matrix = scope_ == kRows ? product.a : product.b;
    if (matrix.length(line) != matrix.length(image)) return false;
    for (std::size_t k = matrix.start[line]; k < matrix.start[line + 1]; ++k) {
      if (matrix.column[k] > line) break;
      work += kLookUpWork;
      if (matrix.at(image, map[matrix.column[k]]) != matrix.value[k]) return false;
    }
  }
  const auto linear = [this](Index own, Index other) {
    return scope_ == kRows ? form_->linear(own, other) : form_->linear(other, own);
  };
  const Index n_others = scope_ == kRows ? form_->n_columns() : form_->n_rows();
  for (Index other = 0; line != image && other < n_others; ++other) {
    work += kLookUpWork;
    if (linear(line, other) != linear(image, other)) return false;
  }
  return true;
}

void Symmetries::mark_distinct(const Lines& lines, std::vector<char>& seen,
                               std::vector<char>& marks) const {
  seen.assign(twin_->size(), 0);
  marks.resize(lines.open.size());
  for (Index k = 0; k < lines.n_open(); ++k) {
    marks[k] = static_cast<char>(std::exchange(seen[(*twin_)[lines.open[k]]], 1) == 0);
  }
  for (const Permutation& map : maps_) {
    const auto stays = [&map](Index line) { return map[line] == line; };
    if (!std::all_of(lines.placed.begin(), lines.placed.end(), stays)) continue;
    for (Index k = 0; k < lines.n_open(); ++k) {
      if (map[lines.open[k]] < lines.open[k]) marks[k] = 0;
    }
  }
}

}  // namespace dualmatch::matrix
