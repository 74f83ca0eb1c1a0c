// QAPLIB's format: the size n, then the n x n matrices A and B, with line breaks anywhere.

#include <utility>

#include "dualmatch/limits.hpp"
#include "io/formats.hpp"

namespace dualmatch::io {
namespace {

constexpr std::int64_t kMaxSize = 20'000;
constexpr double kBytesPerCell = 48;  // both matrices, and one of them twice

double take_entry(Scanner& text) { return text.finite("matrix entry", kMaxMatrixEntry); }

// Some files state their optimum beside n. A first line with more than that begins matrix A.
std::vector<double> finish_first_line(Scanner& text) {
  if (!text.find_word()) return {};
  const double second = take_entry(text);
  return text.find_word() ? std::vector<double>{second} : std::vector<double>();
}

SquareMatrix read_matrix(Scanner& text, const char* name, Index size, std::vector<double> values,
                         const std::function<void()>& poll) {
  const std::int64_t cells = std::int64_t{size} * size;
  while (static_cast<std::int64_t>(values.size()) < cells) {
    if (!text.find_word_on_any_line()) {
      text.fail("the file ends after " + std::to_string(values.size()) + " of the " +
                std::to_string(cells) + " entries of matrix " + name +
                "; a QAPLIB file holds n, then two n x n matrices");
    }
    make_room(values, cells);
    values.push_back(take_entry(text));
  }
  return SquareMatrix::dense(size, values.data(), poll);
}

}  // namespace

bool begins_qaplib(std::string_view first_word) {
  return first_word.find_first_of("+-0123456789") == 0;
}

ProblemFile read_qaplib(Scanner& text, const std::function<void()>& poll) {
  const auto size = static_cast<Index>(text.count("matrix size", kMaxSize));
  text.require_memory(kBytesPerCell * size * size);
  MatrixProblemData data;
  data.a = read_matrix(text, "A", size, finish_first_line(text), poll);
  data.b = read_matrix(text, "B", size, {}, poll);
  if (text.find_word_on_any_line()) {
    text.fail(quote_word(text.peek()) +
              " follows the end of matrix B; a QAPLIB file holds n, here " + std::to_string(size) +
              ", then two n x n matrices");
  }
  return {MatrixProblem(std::move(data), poll), {}, {}, {}};
}

}  // namespace dualmatch::io
