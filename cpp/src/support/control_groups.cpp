#include "support/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <vector>

#include "dualmatch/types.hpp"

namespace dualmatch {
namespace {

struct Mount {
  bool is_version_2;
  std::string top;  // the group that is seen at `folder`; in a container, not the root
  std::string folder;
};

bool lists_memory(const std::string& controllers) {
  return ("," + controllers + ",").find(",memory,") != std::string::npos;
}

// A line of mountinfo is "id parent device top folder ... - type source options".
std::vector<Mount> list_mounts(const std::string& root) {
  std::vector<Mount> mounts;
  std::ifstream file(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(file, line);) {
    const std::size_t dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    Mount mount{};
    std::string skipped;
    std::string type;
    std::string options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> mount.top >> mount.folder;
    std::istringstream(line.substr(dash)) >> skipped >> type >> skipped >> options;
    mount.is_version_2 = type == "cgroup2";
    if (mount.is_version_2 || lists_memory(options)) mounts.push_back(mount);
  }
  if (!mounts.empty()) return mounts;
  return {{true, "/", "/sys/fs/cgroup"}, {false, "/", "/sys/fs/cgroup/memory"}};
}

// The process's group below the mount's folder. A line is "id:controllers:group".
std::string own_group(const std::string& root, const Mount& mount) {
  std::ifstream file(root + "/proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string group;
  while (std::getline(file, id, ':') && std::getline(file, controllers, ':') &&
         std::getline(file, group)) {
    if (mount.is_version_2 ? !controllers.empty() : !lists_memory(controllers)) continue;
    if (mount.top == "/") return group;
    if ((group + "/").rfind(mount.top + "/", 0) == 0) return group.substr(mount.top.size());
  }
  return {};
}

}  // namespace

double control_group_memory_limit(const std::string& root) {
  double limit = kInfinity;
  for (const Mount& mount : list_mounts(root)) {
    const std::string folder = root + mount.folder;
    const char* name = mount.is_version_2 ? "/memory.max" : "/memory.limit_in_bytes";
    for (std::string group = own_group(root, mount);; group.resize(group.rfind('/'))) {
      double bytes = 0.0;
      if (std::ifstream(folder + group + name) >> bytes)
        limit = std::min(limit, bytes);  // or "max"
      if (group.find('/') == std::string::npos) break;
    }
  }
  return limit;
}

}  // namespace dualmatch
