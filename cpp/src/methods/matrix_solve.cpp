#include "dualmatch/solve.hpp"

namespace dualmatch {

Result solve(const MatrixProblem& problem, const Options& options) {
  return solve(problem.expand(), options);
}

}  // namespace dualmatch
