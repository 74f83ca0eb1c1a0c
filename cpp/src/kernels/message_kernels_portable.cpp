#include <array>
#include <cmath>

#include "kernels/message_kernels.hpp"

namespace dualmatch {
namespace {

constexpr std::size_t kBlock = 1;
constexpr std::size_t kLookUpSize = 0;

struct Lanes {
  std::array<double, kLanes> v;
};

template <class Lane>
inline Lanes each(Lane lane) {
  return {{lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7)}};
}

template <class Real>
inline Lanes load(const Real* from) {
  return each([from](int k) { return from[k]; });
}
inline void store(double* to, const Lanes& a) {
  for (std::size_t k = 0; k < kLanes; ++k) to[k] = a.v[k];
}
inline Lanes all(double value) {
  return each([value](int /*k*/) { return value; });
}
inline double first(const Lanes& a) { return a.v[0]; }
inline Lanes operator+(const Lanes& a, const Lanes& b) {
  return each([&](int k) { return a.v[k] + b.v[k]; });
}
inline Lanes operator-(const Lanes& a, const Lanes& b) {
  return each([&](int k) { return a.v[k] - b.v[k]; });
}
inline Lanes operator*(const Lanes& a, const Lanes& b) {
  return each([&](int k) { return a.v[k] * b.v[k]; });
}
inline Lanes min(const Lanes& a, const Lanes& b) {
  return each([&](int k) { return a.v[k] < b.v[k] ? a.v[k] : b.v[k]; });
}
inline Lanes max(const Lanes& a, const Lanes& b) {
  return each([&](int k) { return a.v[k] > b.v[k] ? a.v[k] : b.v[k]; });
}
inline Lanes abs(const Lanes& a) {
  return each([&](int k) { return std::abs(a.v[k]); });
}
inline Lanes if_equal(const Lanes& a, const Lanes& b, const Lanes& then, const Lanes& otherwise) {
  return each([&](int k) { return a.v[k] == b.v[k] ? then.v[k] : otherwise.v[k]; });
}
inline Lanes all_min(Lanes a) {
  for (const int step : {4, 2, 1}) a = min(a, each([&](int k) { return a.v[k ^ step]; }));
  return all(first(a));
}
inline Lanes min_of_each(const Lanes* rows) {
  return each([rows](int r) { return first(all_min(rows[r])); });
}

}  // namespace
}  // namespace dualmatch

#include "kernels/message_loops.hpp"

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
