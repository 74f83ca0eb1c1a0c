// Rows, and columns, that can be exchanged in any permutation without a change of cost.
#pragma once

#include <optional>
#include <vector>

#include "matrix/form.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

// For each place, and for each column, one of its twins that stands for them all. Where very many
// look alike, some twins may be missed.
struct Twins {
  std::vector<Index> of_row;
  std::vector<Index> of_column;
};

// It takes one pass over the products and the linear costs, and may throw Expired.
Twins find_twins(const FactoredForm& form, Deadline& deadline);

// The same, when they are first wanted. The arguments must outlive this.
class LazyTwins {
 public:
  LazyTwins(const FactoredForm& form, Deadline& deadline) : form_(&form), deadline_(&deadline) {}

  const Twins& get() {
    if (!twins_) twins_ = find_twins(*form_, *deadline_);
    return *twins_;
  }

 private:
  const FactoredForm* form_;
  Deadline* deadline_;
  std::optional<Twins> twins_;
};

}  // namespace dualmatch::matrix
