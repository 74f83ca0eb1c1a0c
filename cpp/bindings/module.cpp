#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace dualmatch::bindings;
  bind_problem(module);
  bind_solve(module);
  bind_matrix(module);
  bind_diagnosis(module);
  bind_multi(module);
  bind_io(module);
  bind_ranking(module);
  bind_edit(module);
}
