// Multi-graph problems in files: a series of `gm g h` lines, each followed by a dd problem. See
// docs/formats.md.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "dualmatch/io.hpp"
#include "dualmatch/multi_problem.hpp"

namespace dualmatch {

// Like read(). A section that allows every assignment and has no cost is left out, since a pair
// with no problem means the same.
MultiProblem read_multi(const ByteSource& source, const std::string& name,
                        const std::function<void()>& poll = {}, const ReadOptions& options = {});

// The same from a file.
MultiProblem read_multi(const std::filesystem::path& path, const ReadOptions& options = {});

}  // namespace dualmatch
