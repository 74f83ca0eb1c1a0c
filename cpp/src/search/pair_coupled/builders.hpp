// The two parts of building a pair-coupled program, in this order.
#pragma once

#include "search/pair_coupled/program.hpp"

namespace dualmatch::pair_coupled {

void add_pair_terms(Program& program, const WarmStart& start, Pacer& pacer);
void add_triple_terms(Program& program, Pacer& pacer);

}  // namespace dualmatch::pair_coupled
