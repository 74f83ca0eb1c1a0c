// Memory for arrays that are read out of order. On ordinary pages, each read from a large one would
// first miss the processor's cache of addresses.
#pragma once

#include <cstddef>
#include <memory>

namespace dualmatch {

// Uninitialised, and starting at a cache line. A large block is on huge pages where the system
// gives them on request.
std::shared_ptr<void> allocate_pages(std::size_t bytes);

}  // namespace dualmatch
