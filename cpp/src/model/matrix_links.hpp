// A matrix as a graph: for each vertex the others that it shares an entry with, either way.
#pragma once

#include <cstddef>
#include <vector>

#include "dualmatch/matrix_problem.hpp"

namespace dualmatch {

// Of vertex i to vertex j: out is M[i,j] and in is M[j,i].
struct Link {
  Index other;
  double out;
  double in;
};

// For each vertex its links in ascending order, without the diagonal.
std::vector<std::vector<Link>> links_of(const SquareMatrix& matrix);

}  // namespace dualmatch
