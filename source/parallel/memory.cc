#include "parallel/memory.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace orcon::parallel {
namespace {

/// The least limit on this process's control group and those above it, as a scheduler sets them.
double control_group_limit() {
  double least = infinity;
  const auto consider = [&](const std::filesystem::path& file) {
    double limit = 0;
    if (std::ifstream(file) >> limit && limit > 0) least = std::min(least, limit);
  };
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (line.find(":/") == std::string::npos) continue;
    for (std::filesystem::path group = line.substr(line.find(":/") + 2);;
         group = group.parent_path()) {
      consider("/sys/fs/cgroup" / group / "memory.max");
      consider("/sys/fs/cgroup/memory" / group / "memory.limit_in_bytes");
      if (group == group.parent_path()) break;
    }
  }
  return least;
}

}  // namespace

double memory_per_rank(const MpiTeam& team) {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  double bytes = std::min(physical, control_group_limit()) / team.ranks_on_this_node();
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  return -team.max(Matrix::Constant(1, 1, -bytes))(0, 0);
}

void require_memory(double needed, double available, const std::string& what, const Place& place,
                    const std::string& remedy) {
  if (needed <= available) return;
  throw InputError(
      place,
      fmt::format("{} would need about {:.3g} GB of memory per rank, and {:.3g} GB are there", what,
                  needed / 1e9, available / 1e9),
      remedy);
}

}  // namespace orcon::parallel
