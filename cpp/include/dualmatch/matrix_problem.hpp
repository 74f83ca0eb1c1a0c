// Graph matching in the form of Koopmans and Beckmann: find the matching p of least
//
//   sum A[i,j] B[p[i],p[j]]  +  sum linear[i,p[i]]
//
// over the nodes that have a label. It takes the memory of A, B and `linear`, where the same
// problem written out as a Problem has a term for each pair of an entry of A and one of B.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "dualmatch/problem.hpp"
#include "dualmatch/types.hpp"

namespace dualmatch {

struct MatrixEntry {
  Index row;
  Index column;
  double value;
};

// A square matrix that stores its entries other than 0, row by row.
class SquareMatrix {
 public:
  SquareMatrix() = default;

  // From size * size values, row after row. `poll` is as for a Problem.
  static SquareMatrix dense(Index size, const double* values,
                            const std::function<void()>& poll = {});

  // From entries in any order; repeated ones add up. Throws InputError on an index out of range.
  static SquareMatrix sparse(Index size, const std::vector<MatrixEntry>& entries);

  Index size() const { return static_cast<Index>(row_start_.size() - 1); }
  std::size_t n_entries() const { return values_.size(); }

  // A row's columns, ascending, and their values.
  Span<const Index> columns(Index row) const { return slice(columns_, row); }
  Span<const double> values(Index row) const { return slice(values_, row); }

  double at(Index row, Index column) const;

 private:
  template <class T>
  Span<const T> slice(const std::vector<T>& all, Index row) const {
    return {all.data() + row_start_[row], row_start_[row + 1] - row_start_[row]};
  }

  void append(Index column, double value);

  std::vector<std::size_t> row_start_ = {0};
  std::vector<Index> columns_;
  std::vector<double> values_;
};

// A problem as its author writes it down. The rows of A are the nodes, those of B the labels.
struct MatrixProblemData {
  SquareMatrix a;
  SquareMatrix b;
  // n_nodes * n_labels costs, node after node; +infinity forbids. Empty stands for zeros.
  std::vector<double> linear;
  // The cost of each node without a label, and of each label without a node. Empty stands for
  // infinity on the smaller side (the nodes, if the sides are equal) and for 0 on the other.
  std::vector<double> unassigned;
  std::vector<double> unused;
};

struct MatrixSummary;

// A checked, immutable problem in factored form.
class MatrixProblem {
 public:
  // Throws InputError, naming the entry, on NaN, on -infinity, and on an entry of A or B of a
  // magnitude above kMaxMatrixEntry. `poll` is as for a Problem.
  explicit MatrixProblem(MatrixProblemData data, const std::function<void()>& poll = {});

  Index n_nodes() const { return data_.a.size(); }
  Index n_labels() const { return data_.b.size(); }
  const SquareMatrix& a() const { return data_.a; }
  const SquareMatrix& b() const { return data_.b; }
  bool has_linear() const { return !data_.linear.empty(); }
  double linear(Index node, Index label) const {
    return has_linear() ? data_.linear[static_cast<std::size_t>(node) * n_labels() + label] : 0.0;
  }
  double unassigned(Index node) const { return data_.unassigned[node]; }
  double unused(Index label) const { return data_.unused[label]; }

  // The matching's cost; infinity where it breaks a rule. Throws InputError unless it has one entry
  // for each node, each a label or kNoLabel.
  double evaluate(const Matching& matching) const;

  // The same problem written out, with an assignment for each finite entry of `linear`. Throws
  // LimitError, before memory is taken, where that would not fit. `poll` is as for a Problem.
  Problem expand(const std::function<void()>& poll = {}) const;

  // What an equal problem can be built from.
  const MatrixProblemData& data() const { return data_; }

 private:
  friend const MatrixSummary& summary_of(const MatrixProblem& problem) { return *problem.summary_; }

  MatrixProblemData data_;
  std::shared_ptr<const MatrixSummary> summary_;
};

}  // namespace dualmatch
