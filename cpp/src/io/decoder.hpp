// Brings text, as any system saves it, to one form.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "dualmatch/io.hpp"

namespace dualmatch::io {

// The result has no byte-order mark, ends its lines with '\n', and has ASCII characters as single
// bytes. Others, which only comments may hold, come out as bytes above 127.
class Decoder {
 public:
  explicit Decoder(const ByteSource& source);

  // The tool that packed the input, by its magic number; null for text.
  const char* compression() const { return compression_; }

  // Appends the next piece, which may be empty. Returns false at the end of the input.
  bool append_to(std::string& text);

 private:
  void detect_encoding();
  void narrow_pending(std::string& text);
  void unify_line_ends(std::string& text, std::size_t from);

  const ByteSource* source_;
  std::string pending_;  // read but not yet decoded
  bool exhausted_ = false;
  const char* compression_ = nullptr;
  std::size_t unit_size_ = 1;
  bool big_endian_ = false;
  bool after_return_ = false;
};

}  // namespace dualmatch::io
