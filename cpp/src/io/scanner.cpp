#include "io/scanner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/memory.hpp"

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
    do {
      if (next_ == end_ && !refill()) return false;
    } while (*next_++ != '\n');
    ++line;
  } while (!find_word() || begins_comment(*next_));
  line_ = line;  // at the end of the text, errors name its last line of data
  return true;
}

void Scanner::mark() {
  const auto offset = static_cast<std::size_t>(next_ - buffer_.data());
  mark_ = {offset, line_, bytes_ - static_cast<std::int64_t>(buffer_.size() - offset)};
}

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
  const std::int64_t earned = kBytesPerWord * words_;
  if (bytes_ <= kSpareMegabytes * 1'000'000 + (mark_ ? std::min(mark_->bytes, earned) : earned))
    return;
  const std::string limit = std::to_string(kSpareMegabytes) + " MB";
  throw LimitError(place(line_) + (mark_ ? "the header must come within the first " + limit
                                         : "the file goes on for over " + limit + " without data"));
}

double Scanner::any_number(const char* what) {
  if (const std::optional<double> value = parse_real(word())) return *value;
  if (last_word_.empty()) fail(std::string("the ") + what + " is missing");
  fail(describe(what) + " is not a number" + why_no_number(last_word_));
}

double Scanner::whole_number(const char* what) {
  const double value = number(what);
  if (std::isfinite(value) && value == std::floor(value)) return value;
  fail(describe(what) + " is not a whole number");
}

Index Scanner::any_index(const char* what, Index count) {
  const double value = whole_number(what);
  if (value >= 0 && value < count) return static_cast<Index>(value);
  fail(describe(what) + " is out of range; the header gives " + std::to_string(count) +
       ", numbered from 0");
}

void Scanner::refuse_as_cost(double value) const {
  fail(describe("cost") + (std::isfinite(value)
                               ? " is too large; its magnitude must be at most " + quote(kMaxCost)
                               : " must be a finite number, or +inf to forbid"));
}

std::int64_t Scanner::count(const char* what, std::int64_t limit) {
  const double value = whole_number(what);
  if (value < 0) fail(describe(what) + " is negative");
  if (value <= static_cast<double>(limit)) return static_cast<std::int64_t>(value);
  throw LimitError(place(line_) + describe(what) + " is too large; the limit is " +
                   std::to_string(limit));
}

double Scanner::finite(const char* what, double max_magnitude) {
  const double value = number(what);
  if (std::abs(value) <= max_magnitude) return value;
  fail(describe(what) + " must be a finite number of magnitude at most " + quote(max_magnitude));
}

std::string Scanner::describe(const char* what) const {
  return std::string("the ") + what + " " + quote_word(last_word_);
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
