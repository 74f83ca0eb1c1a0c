// The open part M of a matrix, split into parts that no permutation of its lines mixes:
//
//   M  =  mean  +  row_means 1'  +  1 column_means'  +  Q diag(values) Q'  +  K.
//
// The two vectors sum to 0, and so do the rows and columns of the last two parts, of which one is
// symmetric and the other skew. Q is orthogonal, and its last column is constant, with the value 0.
#pragma once

#include <vector>

#include "kernels/matrix/table.hpp"
#include "matrix/bounds/remainder.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

template <class T>
struct Basis {
  Table<T> q;
  Table<T> transposed;
};

struct Spectrum {
  std::vector<Index> open;
  std::vector<double> diagonal;
  double mean = 0.0;
  std::vector<double> row_means;
  std::vector<double> column_means;
  std::vector<double> values;
  Basis<double> basis;
  Basis<float> float_basis;
  double norm = 0.0;       // of M; all norms are Frobenius'
  double skew_norm = 0.0;  // of K

  // All this holds only nearly. But there is an exact split of some matrix whose Q is within
  // 3 drift of this one, and whose parts are, all together, within 12 drift norm of M and of these.
  // It is infinite where the split is of no use.
  double drift = kInfinity;
};

// The spectra of one matrix. Branches have the same open lines again and again, so some are kept.
class Spectra {
 public:
  enum Order { kAscending, kDescending };  // of all values but the last

  // The matrix must outlive this. It has no diagonal, and is given this one.
  Spectra(const SparseRows<double>& matrix, std::vector<double> diagonal, Order order,
          const Kernels& kernels);

  // The open lines, with empty ones added up to `size`. It lasts until the next call. May throw
  // Expired.
  const Spectrum& of(const Lines& lines, Index size, Deadline& deadline);

  // The effort of the last call, and of one that finds nothing kept, in about nanoseconds.
  double work() const { return work_; }
  static double split_work(double size);

 private:
  void split(const Lines& lines, Index size, Spectrum& spectrum, Team& team);
  void take_out_means(Spectrum& spectrum);
  void take_out_skew(Spectrum& spectrum);
  void find_basis(Spectrum& spectrum, Deadline& deadline);
  double measure_drift(const Spectrum& spectrum, Team& team);

  const SparseRows<double>* matrix_;
  std::vector<double> diagonal_;
  Order order_;
  Kernels kernels_;
  std::vector<Spectrum> kept_;  // by a hash of the open lines
  Table<double> block_;         // what is left of M
  Table<double> scratch_;
  Table<double> product_;
  double work_ = 0.0;
};

}  // namespace dualmatch::matrix
