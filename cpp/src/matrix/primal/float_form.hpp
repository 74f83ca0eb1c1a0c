// A FactoredForm in single precision, for the heuristics. Bounds never use it.
#pragma once

#include <vector>

#include "kernels/matrix/kernels.hpp"
#include "matrix/form.hpp"

namespace dualmatch::matrix {

// Its costs are the form's, scaled by a power of two so that none overflows, less a constant.
class FloatForm {
 public:
  // The form must outlive this. May throw Expired.
  FloatForm(const FactoredForm& form, Deadline& deadline);

  const FactoredForm& exact() const { return *form_; }
  Index n_rows() const { return form_->n_rows(); }
  Index n_columns() const { return form_->n_columns(); }
  const Kernels& kernels() const { return kernels_; }
  const std::vector<Product<float>>& products() const { return products_; }

  // Adds a row's linear costs to `costs`, with `scratch` as room for n_columns() numbers.
  void add_linear(Index row, double* scratch, float* costs) const;

 private:
  const FactoredForm* form_;
  Kernels kernels_;
  std::vector<Product<float>> products_;
  double scale_ = 1.0;
  std::vector<double> least_linear_;  // of each row
  std::vector<char> has_linear_;      // whether a row's linear costs differ
};

}  // namespace dualmatch::matrix
