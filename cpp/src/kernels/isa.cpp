#include "kernels/isa.hpp"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "dualmatch/types.hpp"

#if defined(DUALMATCH_X86) && defined(_MSC_VER)
#include <intrin.h>

#include <array>
#endif

namespace dualmatch {

#if !defined(DUALMATCH_X86)

Isa widest_isa() { return Isa::kPortable; }

#elif defined(_MSC_VER)

Isa widest_isa() {
  const auto has = [](auto bits, unsigned mask) {
    return (static_cast<unsigned>(bits) & mask) == mask;
  };
  std::array<int, 4> basic{};
  std::array<int, 4> extended{};
  __cpuid(basic.data(), 0);
  if (basic[0] < 7) return Isa::kPortable;
  __cpuid(basic.data(), 1);
  __cpuidex(extended.data(), 7, 0);
  if (!has(basic[2], 0x18001000U)) return Isa::kPortable;  // FMA, OSXSAVE and AVX
  const auto saved_registers = _xgetbv(0);
  if (!has(saved_registers, 0x6U) || !has(extended[1], 0x20U)) return Isa::kPortable;
  return has(saved_registers, 0xE6U) && has(extended[1], 0xC0030000U) ? Isa::kAvx512 : Isa::kAvx2;
}

#else

Isa widest_isa() {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return Isa::kPortable;
#ifdef DUALMATCH_SIMDE
  return Isa::kAvx512;  // its kernels are compiled for AVX2
#else
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
  return avx512 ? Isa::kAvx512 : Isa::kAvx2;
#endif
}

#endif

Isa select_isa() {
  const char* variable = std::getenv("DUALMATCH_ISA");  // NOLINT(concurrency-mt-unsafe): read only
  const std::string cap = variable != nullptr ? variable : "";
  if (cap.empty() || cap == "avx512") return widest_isa();
  if (cap == "avx2") return std::min(Isa::kAvx2, widest_isa());
  if (cap == "portable") return Isa::kPortable;
  throw InputError("DUALMATCH_ISA is '" + cap + "'; it must be portable, avx2 or avx512");
}

}  // namespace dualmatch
