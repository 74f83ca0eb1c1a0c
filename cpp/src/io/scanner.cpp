#include "io/scanner.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "io/numbers.hpp"
#include "model/memory.hpp"
#include "model/validate.hpp"

namespace dualmatch::io {
namespace {

// A text may be this long, and so much longer for each word that a parser has taken.
constexpr std::int64_t kSpareMegabytes = 64;
constexpr std::int64_t kBytesPerWord = 64;

bool begins_comment(char c) { return c == 'c' || c == 'C' || c == '%'; }

bool is_printable(char c) { return c >= ' ' && c <= '~'; }

const char* why_no_number(std::string_view word) {
  if (word.find(',') != std::string_view::npos) {
    return "; write decimals with a point, and separate numbers with spaces";
  }
  if (!std::all_of(word.begin(), word.end(), is_printable)) {
    return "; it has a character that is not plain ASCII, such as a typographic minus or space";
  }
  return "";
}

}  // namespace

std::string quote_word(std::string_view word) {
  constexpr std::size_t kLongest = 40;
  std::string text = "'";
  for (const char c : word.substr(0, kLongest)) text += is_printable(c) ? c : '?';
  return text + (word.size() > kLongest ? "...'" : "'");
}

Scanner::Scanner(const ByteSource& source, std::string name)
    : decoder_(source), name_(std::move(name)) {
  if (const char* tool = decoder_.compression()) {
    throw InputError(name_ + ": the content is packed with " + tool + "; unpack it first");
  }
}

bool Scanner::next_line() {
  std::int64_t line = line_;
  do {
    while ((next_ = std::find(next_, end_, '\n')) == end_) {
      if (!refill()) return false;
    }
    ++next_;
    ++line;
  } while (!find_word() || begins_comment(*next_));
  line_ = line;  // at the end of the text, errors name its last line of data
  return true;
}

std::string_view Scanner::peek() {
  const std::string_view next = word();
  next_ -= next.size();
  return next;
}

std::string_view Scanner::word_on_any_line() {
  return find_word() || next_line() ? word() : std::string_view();
}

void Scanner::mark() { mark_ = {static_cast<std::size_t>(next_ - buffer_.data()), line_}; }

void Scanner::rewind() {
  next_ = buffer_.data() + mark_->offset;
  line_ = mark_->line;
  mark_.reset();
}

bool Scanner::refill() {
  if (finished_) return false;
  auto begin = static_cast<std::size_t>(end_ - buffer_.data());
  if (!mark_) buffer_.erase(0, std::exchange(begin, 0));
  for (;;) {
    check_length();
    const std::size_t known = buffer_.size();
    finished_ = !decoder_.append_to(buffer_);
    if (finished_) buffer_ += '\n';
    bytes_ += static_cast<std::int64_t>(buffer_.size() - known);
    std::size_t end = buffer_.size();
    while (end > known && !is_space(buffer_[end - 1])) --end;
    if (end > known) {
      next_ = buffer_.data() + begin;
      end_ = buffer_.data() + end;
      return true;
    }
  }
}

void Scanner::check_length() const {
  if (bytes_ <= kSpareMegabytes * 1'000'000 + (mark_ ? 0 : kBytesPerWord * words_)) return;
  const std::string limit = std::to_string(kSpareMegabytes) + " MB";
  throw LimitError(place(line_) + (mark_ ? "the header must come within the first " + limit
                                         : "the file goes on for over " + limit + " without data"));
}

double Scanner::number(std::string_view word, const char* what) const {
  if (const std::optional<double> value = parse_real(word)) return *value;
  if (word.empty()) fail(std::string("the ") + what + " is missing");
  fail(std::string("the ") + what + " " + quote_word(word) + " is not a number" +
       why_no_number(word));
}

double Scanner::whole_number(std::string_view word, const char* what) const {
  const double value = number(word, what);
  if (!std::isfinite(value) || value != std::floor(value)) {
    fail(std::string("the ") + what + " " + quote_word(word) + " is not a whole number");
  }
  return value;
}

Index Scanner::index(std::string_view word, const char* what, Index count) const {
  Index plain = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), plain);
  const bool is_plain = error == std::errc() && end == word.data() + word.size();
  const double value = is_plain ? plain : whole_number(word, what);
  if (value < 0 || value >= count) {
    fail(std::string("the ") + what + " " + quote_word(word) +
         " is out of range; the header gives " + std::to_string(count) + ", numbered from 0");
  }
  return static_cast<Index>(value);
}

std::int64_t Scanner::count(std::string_view word, const char* what, std::int64_t limit) const {
  const double value = whole_number(word, what);
  if (value >= 0 && value <= static_cast<double>(limit)) return static_cast<std::int64_t>(value);
  const std::string fact = std::string("the ") + what + " is " + quote_word(word);
  if (value < 0) fail(fact + "; it must not be negative");
  throw LimitError(place(line_) + fact + "; the limit is " + std::to_string(limit));
}

double Scanner::finite(std::string_view word, const char* what, double max_magnitude) const {
  const double value = number(word, what);
  if (std::abs(value) <= max_magnitude) return value;
  fail(std::string("the ") + what + " is " + quote_word(word) +
       "; it must be a finite number of magnitude at most " + quote(max_magnitude));
}

double Scanner::cost(std::string_view word) const {
  const double value = number(word, "cost");
  if (!is_cost(value)) refuse_cost(place(line_) + "the cost " + quote_word(word), value);
  return value;
}

std::string Scanner::place(std::int64_t line) const {
  return name_ + ", line " + std::to_string(std::max<std::int64_t>(line, 1)) + ": ";
}

void Scanner::fail(const std::string& cause) const { throw InputError(place(line_) + cause); }

void Scanner::require_memory(double bytes) const {
  dualmatch::require_memory(bytes, place(line_) + "a problem of this size",
                            "check the sizes in the header");
}

}  // namespace dualmatch::io
