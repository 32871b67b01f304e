#ifndef FEINT_CORE_EXECUTION_AVAILABLE_THREADS_H_
#define FEINT_CORE_EXECUTION_AVAILABLE_THREADS_H_

#include <filesystem>
#include <optional>

namespace feint {

// The tightest CPU quota, in processors, of this process's cgroup (version 1 or 2) and its
// ancestors. `root` is the directory that holds proc/ and sys/.
std::optional<double> CgroupQuota(const std::filesystem::path& root);

}  // namespace feint

#endif  // FEINT_CORE_EXECUTION_AVAILABLE_THREADS_H_
