#include "core/execution/available_threads.h"

#include <omp.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "feint/call_options.h"

namespace feint {
namespace {

// No quota reads as "max" in version 2, and as -1 in version 1.
std::optional<double> QuotaOf(const std::filesystem::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

}  // namespace

std::optional<double> CgroupQuota(const std::filesystem::path& root) {
  std::optional<double> least;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // hierarchy:controllers:path
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / fields[1];
    for (auto path = std::filesystem::path(fields[2]).relative_path();; path = path.parent_path()) {
      if (const auto quota = QuotaOf(mount / path))
        least = std::min(*quota, least.value_or(*quota));
      if (path.empty()) break;
    }
  }
  return least;
}

int AvailableThreads() {
  // Rounded down: a thread past the quota would be throttled in the middle of a call.
  static const int kThreads = [] {
    const double processors = omp_get_num_procs();
    return std::max(1,
                    static_cast<int>(std::min(processors, CgroupQuota("/").value_or(processors))));
  }();
  return kThreads;
}

}  // namespace feint
