#include "support/memory.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>

#include "dualmatch/types.hpp"
#include "support/quote.hpp"

#ifdef _WIN32
#define NOMINMAX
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
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY) {
    limit = std::min(limit, static_cast<double>(address_space.rlim_cur));
  }
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    double container = 0.0;
    if (std::ifstream(path) >> container) limit = std::min(limit, container);
  }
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
