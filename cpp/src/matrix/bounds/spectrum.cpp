#include "matrix/bounds/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "kernels/matrix/multiply.hpp"
#include "matrix/bounds/eigenvectors.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {
namespace {

constexpr double kBytesKept = 16e6;
constexpr double kLeastNorm = 1e-70;  // below this, the squares of products may underflow
constexpr double kMostDrift = 1e-4;   // past this, the errors of second order count

void write_floats(const Table<double>& table, Table<float>& floats) {
  floats.reshape(table.n_rows(), table.n_columns());
  for (Index i = 0; i < table.n_rows(); ++i) {
    for (std::size_t j = 0; j < table.width(); ++j) {
      // Slow subnormals would come of the smallest.
      floats[i][j] = std::abs(table[i][j]) < 1e-9 ? 0.0F : static_cast<float>(table[i][j]);
    }
  }
}

template <class Entry>
double norm_of(Index size, const Entry& entry) {
  double squares = 0.0;
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) squares += entry(i, j) * entry(i, j);
  }
  return std::sqrt(squares);
}

}  // namespace

Spectra::Spectra(const SparseRows<double>& matrix, std::vector<double> diagonal, Order order,
                 const Kernels& kernels)
    : matrix_(&matrix), diagonal_(std::move(diagonal)), order_(order), kernels_(kernels) {
  const double bytes = 24.0 * matrix.n_rows() * static_cast<double>(padded(matrix.n_rows()));
  const double n_subsets = std::ldexp(1.0, std::min(matrix.n_rows(), 30));
  kept_.resize(static_cast<std::size_t>(std::clamp(kBytesKept / bytes, 1.0, n_subsets)));
}

double Spectra::split_work(double size) { return 1500 + size * size * (70 + 1.1 * size); }

const Spectrum& Spectra::of(const Lines& lines, Index size, Deadline& deadline) {
  std::uint64_t hash = 0;
  for (const Index line : lines.open) hash = Random(hash + line).next();
  Spectrum& spectrum = kept_[hash % kept_.size()];
  work_ = 0.0;
  if (spectrum.open == lines.open) return spectrum;
  spectrum.open.clear();
  Team alone(1, deadline);
  split(lines, size, spectrum, alone);
  spectrum.open = lines.open;
  return spectrum;
}

void Spectra::split(const Lines& lines, Index size, Spectrum& spectrum, Team& team) {
  block_.assign_zeros(size, size);
  spectrum.diagonal.assign(size, 0.0);
  for (Index i = 0; i < lines.n_open(); ++i) {
    block_[i][i] = spectrum.diagonal[i] = diagonal_[lines.open[i]];
    matrix_->for_each(lines.open[i], [&](Index line, double value) {
      if (lines.position[line] >= 0) block_[i][lines.position[line]] = value;
    });
  }
  spectrum.norm = norm_of(size, [this](Index i, Index j) { return block_[i][j]; });
  spectrum.drift = kInfinity;
  if (spectrum.norm < kLeastNorm) return;
  take_out_means(spectrum);
  team.deadline().check();
  take_out_skew(spectrum);
  find_basis(spectrum, team.deadline());
  const double drift = measure_drift(spectrum, team);
  if (drift < kMostDrift) spectrum.drift = drift;
  write_floats(spectrum.basis.q, spectrum.float_basis.q);
  write_floats(spectrum.basis.transposed, spectrum.float_basis.transposed);
  work_ = split_work(size);
}

void Spectra::take_out_means(Spectrum& spectrum) {
  const Index n = block_.n_rows();
  std::vector<double>& of_rows = spectrum.row_means;
  std::vector<double>& of_columns = spectrum.column_means;
  of_rows.assign(n, 0.0);
  of_columns.assign(n, 0.0);
  double total = 0.0;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      of_rows[i] += block_[i][j];
      of_columns[j] += block_[i][j];
    }
    total += of_rows[i];
  }
  spectrum.mean = total / n / n;
  for (double& mean : of_rows) mean = mean / n - spectrum.mean;
  for (double& mean : of_columns) mean = mean / n - spectrum.mean;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) block_[i][j] -= spectrum.mean + (of_rows[i] + of_columns[j]);
  }
}

void Spectra::take_out_skew(Spectrum& spectrum) {
  const Index n = block_.n_rows();
  spectrum.skew_norm =
      norm_of(n, [this](Index i, Index j) { return (block_[i][j] - block_[j][i]) / 2; });
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < i; ++j) block_[i][j] = block_[j][i] = (block_[i][j] + block_[j][i]) / 2;
  }
}

// A constant added to every entry gives the constant vector the largest eigenvalue, well apart from
// the others, and leaves those as they are.
void Spectra::find_basis(Spectrum& spectrum, Deadline& deadline) {
  const Index n = block_.n_rows();
  const double unit = order_ == kAscending ? spectrum.norm : -spectrum.norm;
  scratch_.assign_zeros(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) scratch_[i][j] = block_[i][j] / unit + 2.0 / n;
  }
  auto& [q, transposed] = spectrum.basis;
  find_eigenvectors(scratch_, spectrum.values, q, deadline);
  for (double& value : spectrum.values) value *= unit;
  spectrum.values.back() = 0.0;
  transposed.assign_zeros(n, n);
  for (Index i = 0; i < n; ++i) {
    q[i][n - 1] = 1 / std::sqrt(n);
    for (Index k = 0; k < n; ++k) transposed[k][i] = q[i][k];
  }
}

// How far Q is from orthogonal, plus the relative residual, plus what rounding can hide of these
// two and can have done to the means. docs/internals/matrix.md has the argument.
double Spectra::measure_drift(const Spectrum& spectrum, Team& team) {
  const Index n = block_.n_rows();
  const auto& [q, transposed] = spectrum.basis;
  multiply(kernels_, transposed, q, product_, team);
  const double slant =
      norm_of(n, [this](Index i, Index j) { return product_[i][j] - (i == j ? 1.0 : 0.0); });
  for (Index k = 0; k < n; ++k) {
    for (Index j = 0; j < n; ++j) scratch_[k][j] = spectrum.values[k] * transposed[k][j];
  }
  multiply(kernels_, q, scratch_, product_, team);
  const double residual =
      norm_of(n, [this](Index i, Index j) { return product_[i][j] - block_[i][j]; });
  const double hidden = (n + 4.0) * (n + 4.0) * std::numeric_limits<double>::epsilon();
  return slant + residual / spectrum.norm + hidden;
}

}  // namespace dualmatch::matrix
