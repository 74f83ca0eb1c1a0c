// Eigen cannot be interrupted, but it takes any type of number. Its solver takes a root or tests
// for equality at every reflection and rotation, so that is where ours looks at the clock.
#include "matrix/bounds/eigenvectors.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

// Intrinsics are of no use to such a type, and slow to compile. The namespace is renamed so that a
// program with its own Eigen cannot be given code that was compiled with these settings.
#define EIGEN_DONT_VECTORIZE
#define EIGEN_DONT_PARALLELIZE
#define EIGEN_MPL2_ONLY
#define EIGEN_NO_DEBUG
#define EIGEN_NO_IO
#define Eigen dualmatch_eigen

namespace dualmatch::matrix {
namespace {

struct Watch {
  Pacer* pacer;
  std::size_t elements;  // that each of those stands for
};

thread_local Watch watch{};

void add_multiple(double factor, const double* from, double* to, Index count) {
  for (Index k = 0; k < count; ++k) to[k] += factor * from[k];
}

}  // namespace

struct WatchedDouble {
  using Self = WatchedDouble;

  WatchedDouble() = default;
  constexpr WatchedDouble(double x) : value(x) {}

  Self& operator+=(Self y) { return *this = *this + y; }
  Self& operator-=(Self y) { return *this = *this - y; }
  Self& operator*=(Self y) { return *this = *this * y; }
  Self& operator/=(Self y) { return *this = *this / y; }
  friend Self operator-(Self x) { return -x.value; }
  friend Self operator+(Self x, Self y) { return x.value + y.value; }
  friend Self operator-(Self x, Self y) { return x.value - y.value; }
  friend Self operator*(Self x, Self y) { return x.value * y.value; }
  friend Self operator/(Self x, Self y) { return x.value / y.value; }
  friend bool operator<(Self x, Self y) { return x.value < y.value; }
  friend bool operator>(Self x, Self y) { return x.value > y.value; }
  friend bool operator<=(Self x, Self y) { return x.value <= y.value; }
  friend bool operator>=(Self x, Self y) { return x.value >= y.value; }
  friend bool operator!=(Self x, Self y) { return !(x == y); }
  friend bool operator==(Self x, Self y) {
    look_at_clock();
    return x.value == y.value;
  }
  friend Self abs(Self x) { return std::abs(x.value); }
  friend Self sqrt(Self x) {
    look_at_clock();
    return std::sqrt(x.value);
  }
  friend bool isfinite(Self x) { return std::isfinite(x.value); }
  friend bool isinf(Self x) { return std::isinf(x.value); }
  friend bool isnan(Self x) { return std::isnan(x.value); }

  static void look_at_clock() { watch.pacer->advance(watch.elements); }

  double value;
};

}  // namespace dualmatch::matrix

template <>
struct std::numeric_limits<dualmatch::matrix::WatchedDouble> : std::numeric_limits<double> {};

#include <Eigen/Eigenvalues>

template <>
struct Eigen::NumTraits<dualmatch::matrix::WatchedDouble>
    : Eigen::GenericNumTraits<dualmatch::matrix::WatchedDouble> {
  enum { RequireInitialization = 0 };
};

namespace dualmatch::matrix {

// Eigen reflects the matrix to a tridiagonal one and solves that. Its own way of reflecting the
// vectors back would take three times as long to compile as all the rest.
void find_eigenvectors(const Table<double>& symmetric, std::vector<double>& values,
                       Table<double>& vectors, Deadline& deadline) {
  using Square = Eigen::Matrix<WatchedDouble, Eigen::Dynamic, Eigen::Dynamic>;
  const Index n = symmetric.n_rows();
  Pacer pacer(deadline);
  // A reflection handles n^2 elements and a rotation n. This asks often enough for the one, and
  // seldom enough for the other.
  watch = {&pacer, static_cast<std::size_t>(n) * n / 64};
  Square given(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) given(j, i) = symmetric[i][j];
  }
  const Eigen::Tridiagonalization<Square> reduced(given);
  Eigen::SelfAdjointEigenSolver<Square> solver;
  solver.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal());

  values.resize(n);
  vectors.assign_zeros(n, n);
  for (Index k = 0; k < n; ++k) {
    values[k] = solver.eigenvalues()(k).value;
    for (Index j = 0; j < n; ++j) vectors[j][k] = solver.eigenvectors()(j, k).value;
  }
  const auto strengths = reduced.householderCoefficients();
  std::vector<double> sums(n);
  for (Index k = n - 2; k >= 0; --k) {
    const auto normal = [&](Index j) {
      return j > k + 1 ? reduced.packedMatrix()(j, k).value : 1.0;
    };
    std::fill(sums.begin(), sums.end(), 0.0);
    for (Index j = k + 1; j < n; ++j) add_multiple(normal(j), vectors[j], sums.data(), n);
    for (Index j = k + 1; j < n; ++j) {
      add_multiple(-strengths(k).value * normal(j), sums.data(), vectors[j], n);
    }
    pacer.advance(static_cast<std::size_t>(n) * (n - k));
  }
}

}  // namespace dualmatch::matrix
