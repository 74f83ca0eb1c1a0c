#include "support/memory.hpp"

#include <algorithm>
#include <cmath>

#include "dualmatch/types.hpp"
#include "support/control_groups.hpp"
#include "support/quote.hpp"

#ifdef _WIN32
#define NOMINMAX 1  // as mingw has it already
#include <windows.h>
#else
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace dualmatch {
namespace {

// Asking the system costs more than a small solve, and any machine has this much.
constexpr double kAlwaysAvailable = 64e6;
constexpr double kUsableShare = 0.75;

std::string gigabytes(double bytes) { return quote(std::ceil(bytes / 1e8) / 10) + " GB"; }

}  // namespace

double memory_limit() {
#ifdef _WIN32
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof(status);
  return GlobalMemoryStatusEx(&status) ? static_cast<double>(status.ullTotalPhys) : kInfinity;
#else
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  double limit = pages > 0 ? pages * static_cast<double>(sysconf(_SC_PAGESIZE)) : kInfinity;
  const auto keep_within = [&limit](auto resource) {
    rlimit set{};
    if (getrlimit(resource, &set) == 0 && set.rlim_cur != RLIM_INFINITY) {
      limit = std::min(limit, static_cast<double>(set.rlim_cur));
    }
  };
  keep_within(RLIMIT_AS);
#ifdef __linux__
  keep_within(RLIMIT_DATA);  // elsewhere it does not count mapped memory, where large arrays go
  limit = std::min(limit, control_group_memory_limit());
#endif
  return limit;
#endif
}

void require_memory(double bytes, const std::string& what, const std::string& advice) {
  if (bytes <= kAlwaysAvailable) return;
  const double usable = kUsableShare * memory_limit();
  if (bytes <= usable) return;
  throw LimitError(what + " needs about " + gigabytes(bytes) + " of memory, and " +
                   gigabytes(usable) + " can be used here; " + advice);
}

}  // namespace dualmatch
