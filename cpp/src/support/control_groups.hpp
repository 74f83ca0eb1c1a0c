// The limit that Linux's control groups put on this process's memory.
#pragma once

#include <string>

namespace dualmatch {

// The least limit, in bytes, of the process's own group and its parents, of version 1 or 2;
// infinity where there is none. /proc and the mounts are looked for under `root`.
double control_group_memory_limit(const std::string& root = "");

}  // namespace dualmatch
