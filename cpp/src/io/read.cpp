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

}  // namespace

io::AnyFile io::read_any(const ByteSource& source, const std::string& name,
                         const std::function<void()>& poll, const ReadOptions& options,
                         Wanted wanted) {
  Scanner text(source, name);
  if (!text.next_line()) text.fail("the file is empty, or has only comments");
  const std::string_view first = text.peek();
  if (wanted != Wanted::kSingle && begins_section(first)) {
    return read_sections(text, poll, options, wanted == Wanted::kEither);
  }
  if (wanted == Wanted::kMulti) {
    text.fail("a multi-graph file begins with 'gm g h', and this one with " + quote_word(first) +
              "; for a single problem, use dualmatch's read");
  }
  if (begins_dd(first)) return read_dd(text, poll);
  if (begins_uai(first)) return read_uai(text, poll, options);
  if (begins_qaplib(first)) return read_qaplib(text, poll);
  text.fail("the format is not known: the file begins with " + quote_word(first) +
            ", where dd has a record such as 'p', QAPLIB a number, and UAI 'MARKOV' or 'BAYES'");
}

ProblemFile read(const ByteSource& source, const std::string& name,
                 const std::function<void()>& poll, const ReadOptions& options) {
  return std::get<ProblemFile>(io::read_any(source, name, poll, options, io::Wanted::kSingle));
}

ProblemFile read(const std::filesystem::path& path, const ReadOptions& options) {
  FileSource file(path);
  return read(std::ref(file), path.u8string(), {}, options);
}

MultiProblem read_multi(const ByteSource& source, const std::string& name,
                        const std::function<void()>& poll, const ReadOptions& options) {
  return std::get<io::MultiFile>(io::read_any(source, name, poll, options, io::Wanted::kMulti))
      .problem;
}

MultiProblem read_multi(const std::filesystem::path& path, const ReadOptions& options) {
  FileSource file(path);
  return read_multi(std::ref(file), path.u8string(), {}, options);
}

}  // namespace dualmatch
