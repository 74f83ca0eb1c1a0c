#include "support/quote.hpp"

#include <cmath>
#include <locale>
#include <sstream>

namespace dualmatch {

std::string quote(double value) {
  if (std::isnan(value)) return "NaN";
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << value;
  return text.str();
}

}  // namespace dualmatch
