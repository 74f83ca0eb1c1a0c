#include <fstream>
#include <vector>

#include "dualmatch/io.hpp"
#include "dualmatch/multi_io.hpp"
#include "io/formats.hpp"

namespace dualmatch {
namespace {

class FileSource {
 public:
  explicit FileSource(const std::filesystem::path& path)
      : name_(path.u8string()), file_(path, std::ios::binary) {
    if (!file_) throw InputError(name_ + ": the file cannot be opened");
  }

  std::string_view operator()() {
    file_.read(piece_.data(), static_cast<std::streamsize>(piece_.size()));
    if (file_.bad()) throw InputError(name_ + ": the file cannot be read");
    return {piece_.data(), static_cast<std::size_t>(file_.gcount())};
  }

 private:
  std::string name_;
  std::ifstream file_;
  std::vector<char> piece_ = std::vector<char>(std::size_t{1} << 18U);
};

void find_first_word(io::Scanner& text) {
  if (!text.next_line()) text.fail("the file is empty, or has only comments");
}

}  // namespace

ProblemFile read(const ByteSource& source, const std::string& name,
                 const std::function<void()>& poll, const ReadOptions& options) {
  io::Scanner text(source, name);
  find_first_word(text);
  const std::string_view first = text.peek();
  if (io::begins_dd(first)) return io::read_dd(text, poll);
  if (io::begins_uai(first)) return io::read_uai(text, poll, options);
  if (io::begins_qaplib(first)) return io::read_qaplib(text, poll);
  text.fail("the format is not known: the file begins with " + io::quote_word(first) +
            ", where dd has a record such as 'p', QAPLIB a number, and UAI 'MARKOV' or 'BAYES'");
}

ProblemFile read(const std::filesystem::path& path, const ReadOptions& options) {
  FileSource file(path);
  return read(std::ref(file), path.u8string(), {}, options);
}

io::MultiFile io::read_multi_file(const ByteSource& source, const std::string& name,
                                  const std::function<void()>& poll, const ReadOptions& options) {
  Scanner text(source, name);
  find_first_word(text);
  return read_sections(text, poll, options);
}

MultiProblem read_multi(const ByteSource& source, const std::string& name,
                        const std::function<void()>& poll, const ReadOptions& options) {
  return io::read_multi_file(source, name, poll, options).problem;
}

MultiProblem read_multi(const std::filesystem::path& path, const ReadOptions& options) {
  FileSource file(path);
  return read_multi(std::ref(file), path.u8string(), {}, options);
}

}  // namespace dualmatch
