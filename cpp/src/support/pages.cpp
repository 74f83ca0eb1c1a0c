#include "support/pages.hpp"

#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace dualmatch {

std::shared_ptr<void> allocate_pages(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  const std::size_t alignment = bytes >= kHugePage ? kHugePage : kCacheLine;
  std::size_t room = bytes + alignment;
  void* start = ::operator new(room);
  std::shared_ptr<void> owner(start, [](void* block) { ::operator delete(block); });
  std::align(alignment, bytes, start, room);
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(start, bytes, MADV_HUGEPAGE);  // a refusal does no harm
#endif
  return {owner, start};
}

}  // namespace dualmatch
