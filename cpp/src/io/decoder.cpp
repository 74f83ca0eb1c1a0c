#include "io/decoder.hpp"

#include <array>
#include <cstdint>

namespace dualmatch::io {
namespace {

using namespace std::string_view_literals;

struct Magic {
  std::string_view bytes;
  const char* tool;
};

constexpr std::array<Magic, 5> kMagics = {{{"\x1f\x8b", "gzip"},
                                           {"BZh", "bzip2"},
                                           {"\xfd\x37zXZ", "xz"},
                                           {"PK\x03\x04", "zip"},
                                           {"\x28\xb5\x2f\xfd", "zstd"}}};

struct Encoding {
  std::string_view mark;
  std::size_t unit_size;
  bool big_endian;
};

// UTF-32 comes first because its little-endian mark begins with that of UTF-16.
constexpr std::array<Encoding, 5> kEncodings = {{{"\xff\xfe\0\0"sv, 4, false},
                                                 {"\0\0\xfe\xff"sv, 4, true},
                                                 {"\xff\xfe", 2, false},
                                                 {"\xfe\xff", 2, true},
                                                 {"\xef\xbb\xbf", 1, false}}};

constexpr std::size_t kBytesToDetect = 8;

bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

}  // namespace

Decoder::Decoder(const ByteSource& source) : source_(&source) {
  while (!exhausted_ && pending_.size() < kBytesToDetect) {
    const std::string_view bytes = source();
    pending_ += bytes;
    exhausted_ = bytes.empty();
  }
  for (const Magic& magic : kMagics) {
    if (starts_with(pending_, magic.bytes)) compression_ = magic.tool;
  }
  detect_encoding();
}

void Decoder::detect_encoding() {
  for (const Encoding& encoding : kEncodings) {
    if (!starts_with(pending_, encoding.mark)) continue;
    pending_.erase(0, encoding.mark.size());
    // A tool that took the mark for a character has written a second one.
    if (starts_with(pending_, encoding.mark)) pending_.erase(0, encoding.mark.size());
    unit_size_ = encoding.unit_size;
    big_endian_ = encoding.big_endian;
    return;
  }
  // Every format begins with an ASCII character, so unmarked UTF-16 shows by that one's zero byte.
  if (pending_.size() >= 2 && (pending_[0] == '\0') != (pending_[1] == '\0')) {
    unit_size_ = 2;
    big_endian_ = pending_[0] == '\0';
  }
}

bool Decoder::append_to(std::string& text) {
  const std::size_t from = text.size();
  std::string_view bytes;
  if (pending_.size() < unit_size_ && !exhausted_) {
    bytes = (*source_)();
    exhausted_ = bytes.empty();
  }
  if (bytes.empty() && pending_.empty()) return false;
  if (unit_size_ == 1) {
    text.append(pending_).append(bytes);
    pending_.clear();
  } else {
    pending_ += bytes;
    narrow_pending(text);
  }
  unify_line_ends(text, from);
  return true;
}

void Decoder::narrow_pending(std::string& text) {
  constexpr char kNotAscii = '\xff';
  std::size_t done = 0;
  for (; done + unit_size_ <= pending_.size(); done += unit_size_) {
    std::uint32_t unit = 0;
    for (std::size_t k = 0; k < unit_size_; ++k) {
      const char byte = pending_[done + (big_endian_ ? k : unit_size_ - 1 - k)];
      unit = unit << 8U | static_cast<unsigned char>(byte);
    }
    text += unit < 128 ? static_cast<char>(unit) : kNotAscii;
  }
  pending_.erase(0, done);
  if (exhausted_ && !pending_.empty()) {  // the input was cut inside a character
    text += kNotAscii;
    pending_.clear();
  }
}

void Decoder::unify_line_ends(std::string& text, std::size_t from) {
  if (!after_return_ && text.find('\r', from) == std::string::npos) return;
  std::size_t kept = from;
  for (std::size_t i = from; i < text.size(); ++i) {
    const char c = text[i];
    if (c != '\n' || !after_return_) text[kept++] = c == '\r' ? '\n' : c;
    after_return_ = c == '\r';
  }
  text.resize(kept);
}

}  // namespace dualmatch::io
