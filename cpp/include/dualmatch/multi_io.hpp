// Multi-graph problems in files: a series of `gm g h` lines, each followed by a dd problem. See
// docs/formats.md.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "dualmatch/io.hpp"
#include "dualmatch/multi_problem.hpp"

namespace dualmatch {

// Like read(). A section that allows every assignment and has no cost is left out, since a pair
// with no problem means the same.
MultiProblem read_multi(const ByteSource& source, const std::string& name,
                        const std::function<void()>& poll = {}, const ReadOptions& options = {});

// The same from a file.
MultiProblem read_multi(const std::filesystem::path& path, const ReadOptions& options = {});

// Writes a file from which read_multi(), LPMP and pylibmgm get the same costs. Every pair has a
// section: one with no problem allows each assignment at no cost. Assignments that cost infinity
// are left out. `objects` is empty, or has the geometry of each. Before the first byte, throws
// InputError on what write() refuses in a pair's problem, and LimitError if the sections would be
// past the limits of size.
void write(const MultiProblem& problem, const ByteSink& sink,
           const std::vector<Geometry>& objects = {});

}  // namespace dualmatch
