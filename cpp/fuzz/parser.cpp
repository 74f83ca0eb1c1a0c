// The fuzz target of the parser that BEGINS_FORMAT and OUTCOME_OF select.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "../tests/reading.hpp"
#include "io/formats.hpp"

namespace {

using namespace dualmatch;

// Input of another format is left to that format's fuzzer.
bool is_of_format(std::string_view input) {
  const ByteSource source = testing::pieces_of(input, input.size());
  try {
    io::Scanner text(source, "input");
    return text.next_line() && io::BEGINS_FORMAT(text.peek());
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

// Besides what the sanitizers see: the outcome is a problem or an InputError, it does not depend on
// where the pieces are cut, and what can be written reads back the same.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  if (!is_of_format(input)) return 0;
  const std::string outcome = testing::OUTCOME_OF(input);
  if (outcome != testing::OUTCOME_OF(input, 1 + size % 7)) std::abort();
  const bool is_written = outcome.rfind("p ", 0) == 0 || outcome.rfind("gm ", 0) == 0;
  if (is_written && outcome != testing::OUTCOME_OF(outcome)) std::abort();
  return 0;
}
