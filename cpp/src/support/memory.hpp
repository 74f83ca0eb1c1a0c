// Refuses an allocation that the machine cannot hold, before it is made.
#pragma once

#include <string>

namespace dualmatch {

// The bytes that this process may use: the least of the physical memory, its control groups'
// limits, and those on its address space and its data.
double memory_limit();

// Throws a LimitError, "<what> needs about N GB ...; <advice>", where `bytes` would take more than
// three quarters of memory_limit().
void require_memory(double bytes, const std::string& what, const std::string& advice);

}  // namespace dualmatch
