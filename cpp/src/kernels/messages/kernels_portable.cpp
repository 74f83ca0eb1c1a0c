#include <array>
#include <cmath>

#include "kernels/messages/kernels.hpp"

namespace dualmatch {
namespace {

constexpr std::size_t kBlock = 1;
constexpr std::size_t kLookUpSize = 0;

template <class Real>
struct Vector {
  std::array<Real, kLanes> v;
};
using Lanes = Vector<double>;
using Floats = Vector<float>;

template <class Lane>
inline auto each(Lane lane) -> Vector<decltype(lane(0))> {
  return {{lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7)}};
}

template <class Real>
inline Vector<Real> load(const Real* from) {
  return each([from](int k) { return from[k]; });
}
template <class Real>
inline void store(Real* to, const Lanes& a) {
  for (std::size_t k = 0; k < kLanes; ++k) to[k] = static_cast<Real>(a.v[k]);
}
inline Lanes widen(const Floats& a) {
  return each([&](int k) { return static_cast<double>(a.v[k]); });
}
template <class Real>
inline Vector<Real> all(Real value) {
  return each([value](int /*k*/) { return value; });
}
inline double first(const Lanes& a) { return a.v[0]; }
template <class Real>
inline Vector<Real> operator+(const Vector<Real>& a, const Vector<Real>& b) {
  return each([&](int k) { return a.v[k] + b.v[k]; });
}
inline Lanes operator-(const Lanes& a, const Lanes& b) {
  return each([&](int k) { return a.v[k] - b.v[k]; });
}
template <class Real>
inline Vector<Real> operator*(const Vector<Real>& a, const Vector<Real>& b) {
  return each([&](int k) { return a.v[k] * b.v[k]; });
}
template <class Real>
inline Vector<Real> min(const Vector<Real>& a, const Vector<Real>& b) {
  return each([&](int k) { return a.v[k] < b.v[k] ? a.v[k] : b.v[k]; });
}
template <class Real>
inline Vector<Real> max(const Vector<Real>& a, const Vector<Real>& b) {
  return each([&](int k) { return a.v[k] > b.v[k] ? a.v[k] : b.v[k]; });
}
inline Lanes abs(const Lanes& a) {
  return each([&](int k) { return std::abs(a.v[k]); });
}
template <class Real>
inline Vector<Real> if_equal(const Vector<Real>& a, const Vector<Real>& b, const Vector<Real>& then,
                             const Vector<Real>& otherwise) {
  return each([&](int k) { return a.v[k] == b.v[k] ? then.v[k] : otherwise.v[k]; });
}
template <class Real>
inline Vector<Real> all_min(Vector<Real> a) {
  for (const int step : {4, 2, 1}) a = min(a, each([&](int k) { return a.v[k ^ step]; }));
  return all(a.v[0]);
}
inline bool is_below(const Lanes& a, double limit) { return first(all_min(all(limit) - a)) > 0.0; }
inline Lanes min_of_each(const Lanes* rows) {
  return each([rows](int r) { return first(all_min(rows[r])); });
}

}  // namespace
}  // namespace dualmatch

#include "kernels/messages/loops.hpp"

namespace dualmatch {

const MessageKernels kMessageKernelsPortable = kLoops;

const MessageKernels& message_kernels([[maybe_unused]] Isa isa) {
#ifdef DUALMATCH_X86
  if (isa == Isa::kAvx512) return kMessageKernelsAvx512;
  if (isa == Isa::kAvx2) return kMessageKernelsAvx2;
#endif
  return kMessageKernelsPortable;
}

}  // namespace dualmatch
