// QAPLIB's format: the size n, then the n x n matrices A and B, with line breaks anywhere.

#include <utility>

#include "dualmatch/limits.hpp"
#include "io/formats.hpp"

namespace dualmatch::io {
namespace {

constexpr std::int64_t kMaxSize = 20'000;
constexpr double kBytesPerCell = 48;  // both matrices, and one of them twice

double to_entry(const Scanner& text, std::string_view word) {
  return text.finite(word, "matrix entry", kMaxMatrixEntry);
}

// Some files state their optimum beside n. A first line with more than that begins matrix A.
std::vector<double> finish_first_line(Scanner& text) {
  const std::string_view word = text.word();
  if (word.empty()) return {};
  const double second = to_entry(text, word);
  return text.peek().empty() ? std::vector<double>() : std::vector<double>{second};
}

SquareMatrix read_matrix(Scanner& text, const char* name, Index size, std::vector<double> values) {
  const std::int64_t cells = std::int64_t{size} * size;
  while (static_cast<std::int64_t>(values.size()) < cells) {
    const std::string_view word = text.word_on_any_line();
    if (word.empty()) {
      text.fail("the file ends after " + std::to_string(values.size()) + " of the " +
                std::to_string(cells) + " entries of matrix " + name +
                "; a QAPLIB file holds n, then two n x n matrices");
    }
    make_room(values, cells);
    values.push_back(to_entry(text, word));
  }
  return SquareMatrix::dense(size, values.data());
}

}  // namespace

bool begins_qaplib(std::string_view first_word) {
  return first_word.find_first_of("+-0123456789") == 0;
}

ProblemFile read_qaplib(Scanner& text) {
  const auto size = static_cast<Index>(text.count(text.word(), "matrix size", kMaxSize));
  text.require_memory(kBytesPerCell * size * size);
  MatrixProblemData data;
  data.a = read_matrix(text, "A", size, finish_first_line(text));
  data.b = read_matrix(text, "B", size, {});
  if (const std::string_view extra = text.word_on_any_line(); !extra.empty()) {
    text.fail(quote_word(extra) + " follows the end of matrix B; a QAPLIB file holds n, here " +
              std::to_string(size) + ", then two n x n matrices");
  }
  return {MatrixProblem(std::move(data)), {}, {}, {}};
}

}  // namespace dualmatch::io
