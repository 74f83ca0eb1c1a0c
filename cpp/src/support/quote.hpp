// Numbers in messages.
#pragma once

#include <string>

namespace dualmatch {

// A number as a message quotes it, in every locale.
std::string quote(double value);

}  // namespace dualmatch
