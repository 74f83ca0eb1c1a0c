#include <fstream>
#include <vector>

#include "dualmatch/io.hpp"
#include "io/formats.hpp"

namespace dualmatch {

ProblemFile read(const ByteSource& source, const std::string& name,
                 const std::function<void()>& poll, const ReadOptions& options) {
  io::Scanner text(source, name);
  if (!text.next_line()) text.fail("the file is empty, or has only comments");
  const std::string_view first = text.peek();
  if (io::begins_dd(first)) return io::read_dd(text, poll);
  if (io::begins_uai(first)) return io::read_uai(text, poll, options);
  if (io::begins_qaplib(first)) return io::read_qaplib(text, poll);
  text.fail("the format is not known: the file begins with " + io::quote_word(first) +
            ", where dd has a record such as 'p', QAPLIB a number, and UAI 'MARKOV' or 'BAYES'");
}

ProblemFile read(const std::filesystem::path& path, const ReadOptions& options) {
  const std::string name = path.u8string();
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(name + ": the file cannot be opened");
  std::vector<char> piece(std::size_t{1} << 18U);
  const auto next_piece = [&] {
    file.read(piece.data(), static_cast<std::streamsize>(piece.size()));
    if (file.bad()) throw InputError(name + ": the file cannot be read");
    return std::string_view(piece.data(), static_cast<std::size_t>(file.gcount()));
  };
  return read(next_piece, name, {}, options);
}

}  // namespace dualmatch
