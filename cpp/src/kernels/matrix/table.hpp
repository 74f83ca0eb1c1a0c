// A dense table whose rows the vectorised loops can run over in whole blocks.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

#include "dualmatch/types.hpp"
#include "kernels/matrix/kernels.hpp"

namespace dualmatch::matrix {

// The length of a row, with its padding.
inline std::size_t padded(Index count) { return (count + kBlock - 1) / kBlock * kBlock; }

// Its entries, of a trivial type, are undefined until they are written. A large table thus takes
// its pages row by row, in loops that watch the clock.
template <class T>
class Table {
 public:
  Table() = default;
  Table(Index n_rows, Index n_columns) { reshape(n_rows, n_columns); }

  void reshape(Index n_rows, Index n_columns) {
    n_rows_ = n_rows;
    n_columns_ = n_columns;
    width_ = padded(n_columns);
    // Rows a large power of two apart would make a column fall into one set of the cache.
    stride_ = width_ % (8 * kBlock) == 0 ? width_ + kBlock : width_;
    const std::size_t size = stride_ * n_rows;
    if (size <= capacity_) return;
    entries_.reset();
    entries_.reset(static_cast<T*>(::operator new(size * sizeof(T), kAlignment)));
    capacity_ = size;
  }

  // The same, with every entry and the padding 0.
  void assign_zeros(Index n_rows, Index n_columns) {
    reshape(n_rows, n_columns);
    std::fill_n(entries_.get(), stride_ * n_rows, T{0});
  }

  Index n_rows() const { return n_rows_; }
  Index n_columns() const { return n_columns_; }
  std::size_t width() const { return width_; }
  std::size_t stride() const { return stride_; }
  T* operator[](Index row) { return entries_.get() + stride_ * row; }
  const T* operator[](Index row) const { return entries_.get() + stride_ * row; }

 private:
  static constexpr std::align_val_t kAlignment{64};

  struct Release {
    void operator()(T* entries) const { ::operator delete(entries, kAlignment); }
  };

  std::unique_ptr<T, Release> entries_;
  std::size_t capacity_ = 0;
  Index n_rows_ = 0;
  Index n_columns_ = 0;
  std::size_t width_ = 0;
  std::size_t stride_ = 0;
};

}  // namespace dualmatch::matrix
