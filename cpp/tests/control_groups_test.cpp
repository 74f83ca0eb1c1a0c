#include "support/control_groups.hpp"

#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <random>
#include <string>

#include "dualmatch/types.hpp"

namespace dualmatch::testing {
namespace {

// The limit on a system that has just these files.
double limit_with(const std::map<std::string, std::string>& files) {
  namespace fs = std::filesystem;
  const fs::path root =
      fs::temp_directory_path() / ("dualmatch-groups-" + std::to_string(std::random_device()()));
  for (const auto& [name, text] : files) {
    fs::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const double limit = control_group_memory_limit(root.string());
  fs::remove_all(root);
  return limit;
}

TEST_CASE("a parent's limit holds in version 2, and a sibling's does not") {
  CHECK(limit_with({{"proc/self/cgroup", "0::/slurm/job_7/step_0"},
                    {"proc/self/mountinfo", "3 2 0:9 / /cg rw shared:4 - cgroup2 cgroup2 rw"},
                    {"cg/slurm/job_7/step_0/memory.max", "max"},
                    {"cg/slurm/job_7/memory.max", "2000"},
                    {"cg/slurm/job_8/memory.max", "1000"},
                    {"cg/slurm/memory.max", "3000"}}) == 2000);
}

TEST_CASE("version 1 has a hierarchy of its own for memory") {
  CHECK(limit_with({{"proc/self/cgroup", "5:cpu:/other\n4:hugetlb,memory:/user/job\n0::/"},
                    {"proc/self/mountinfo",
                     "3 2 0:8 / /cpu rw - cgroup cgroup rw,cpu\n"
                     "4 2 0:9 / /mem rw - cgroup cgroup rw,hugetlb,memory"},
                    {"mem/other/memory.limit_in_bytes", "1000"},
                    {"mem/user/job/memory.limit_in_bytes", "5000"},
                    {"mem/memory.limit_in_bytes", "9223372036854771712"}}) == 5000);
}

TEST_CASE("a container sees its own group at the mount") {
  CHECK(limit_with({{"proc/self/cgroup", "4:memory:/docker/abc/inner"},
                    {"proc/self/mountinfo", "4 2 0:9 /docker/abc /mem ro - cgroup x rw,memory"},
                    {"mem/inner/memory.limit_in_bytes", "600"},
                    {"mem/memory.limit_in_bytes", "700"}}) == 600);
}

TEST_CASE("without a list of mounts the usual places are tried") {
  CHECK(limit_with({{"sys/fs/cgroup/memory.max", "800"}}) == 800);
  CHECK(limit_with({{"proc/self/cgroup", "0::/a"}, {"sys/fs/cgroup/a/memory.max", "9"}}) == 9);
  CHECK(limit_with({{"proc/self/cgroup", "0::/"}}) == kInfinity);
}

}  // namespace
}  // namespace dualmatch::testing
