// Lines, words and numbers of a text that arrives in pieces, with errors that say where.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dualmatch/io.hpp"
#include "io/decoder.hpp"
#include "io/numbers.hpp"
#include "model/validate.hpp"

namespace dualmatch::io {

// Blank lines, lines that begin with c, C or %, and everything from a word that begins with # are
// passed over. A word stays valid until the next one is asked for.
//
// An endless input is refused: the parsers bound the number of words, and the scanner the bytes
// between them.
class Scanner {
 public:
  Scanner(const ByteSource& source, std::string name);
  Scanner(const Scanner&) = delete;
  Scanner& operator=(const Scanner&) = delete;

  // Goes to the first word of the next line that has one. Returns false at the end of the text.
  bool next_line();

  // Goes to the next word of this line. Returns false where there is no more.
  bool find_word() {
    for (;; ++next_) {
      if (next_ == end_ && !refill()) return false;
      if (!is_space(*next_)) return *next_ != '#';
      if (*next_ == '\n') return false;
    }
  }

  // Goes to the next word, on this line or a later one. Returns false at the end of the text.
  bool find_word_on_any_line() { return find_word() || next_line(); }

  // The next word of this line; empty where there is no more.
  std::string_view peek() {
    if (!find_word()) return {};
    const char* end = next_;
    while (!is_space(*end)) ++end;
    return {next_, static_cast<std::size_t>(end - next_)};
  }

  // The same, and takes it.
  std::string_view word() { return take(peek().size()); }

  // The word that was taken last.
  std::string_view last_word() const { return last_word_; }

  // Keeps the text from here on, until rewind() comes back to it.
  void mark();
  void rewind();

  std::int64_t line() const { return line_; }

  // Each takes the next word of this line, or refuses it by the name `what`.
  std::int64_t count(const char* what, std::int64_t limit);
  double finite(const char* what, double max_magnitude);

  Index index(const char* what, Index count) {
    constexpr std::size_t kMaxDigits = 10;
    std::uint64_t value = 0;
    const std::size_t digits = find_word() ? scan_digits(next_, value) : 0;
    const bool is_plain = digits > 0 && digits <= kMaxDigits && is_space(next_[digits]);
    if (!is_plain || value >= static_cast<std::uint64_t>(count)) return any_index(what, count);
    take(digits);
    return static_cast<Index>(value);
  }

  double number(const char* what) {
    double value = 0.0;
    const char* end = find_word() ? scan_short_decimal(next_, value) : nullptr;
    if (end == nullptr || !is_space(*end)) return any_number(what);
    take(static_cast<std::size_t>(end - next_));
    return value;
  }

  double cost() {
    const double value = number("cost");
    if (!is_cost(value)) refuse_as_cost(value);
    return value;
  }

  const std::string& name() const { return name_; }

  // "name, line N: ".
  std::string place(std::int64_t line) const;
  [[noreturn]] void fail(const std::string& cause) const;

  // Refuses a problem that takes this much memory to read, where the machine has less.
  void require_memory(double bytes) const;

 private:
  struct Mark {
    std::size_t offset;
    std::int64_t line;
    std::int64_t bytes;  // before it in the text
  };

  // Space, tab, line feed, vertical tab, form feed, and the Ctrl-Z that ends some DOS files.
  static bool is_space(char c) {
    return static_cast<unsigned char>(c) <= ' ' &&
           (c == ' ' || (c >= '\t' && c <= '\f') || c == '\x1a');
  }

  std::string_view take(std::size_t length) {
    last_word_ = {next_, length};
    next_ += length;
    ++words_;
    return last_word_;
  }

  double any_number(const char* what);
  double whole_number(const char* what);
  Index any_index(const char* what, Index count);
  [[noreturn]] void refuse_as_cost(double value) const;
  std::string describe(const char* what) const;  // "the <what> '<last word>'"
  bool refill();
  void check_length() const;

  Decoder decoder_;
  std::string name_;
  std::string buffer_ = "\n";  // the end of a line 0, for next_line() to pass
  // The text from next_ to end_ ends in a space, so no word in it is cut short.
  const char* next_ = buffer_.data();
  const char* end_ = next_ + 1;
  std::string_view last_word_;
  bool finished_ = false;
  std::optional<Mark> mark_;
  std::int64_t line_ = 0;
  std::int64_t bytes_ = 0;
  std::int64_t words_ = 0;
};

// A word in quotes, shortened and in ASCII, for a message.
std::string quote_word(std::string_view word);

// Makes room for one more of the `claimed` items of a header. That number is trusted only once
// many items have come, so a short file cannot take much memory, and a long one is copied little.
template <class T>
void make_room(std::vector<T>& items, std::int64_t claimed) {
  constexpr std::size_t kItemsBeforeTrust = std::size_t{1} << 16U;
  if (items.size() == kItemsBeforeTrust) items.reserve(static_cast<std::size_t>(claimed));
}

}  // namespace dualmatch::io
