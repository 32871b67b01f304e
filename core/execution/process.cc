#include "feint/host/process.h"

#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <vector>

namespace feint {
namespace {

// Makes idle OpenMP threads sleep sooner, unless the user has chosen how they wait. This and Unbind
// return whether they changed the environment, which libgomp reads only when the process starts.
bool ShortenSpins() {
  if (std::getenv("GOMP_SPINCOUNT") != nullptr || std::getenv("OMP_WAIT_POLICY") != nullptr) {
    return false;
  }
  return setenv("GOMP_SPINCOUNT", "1000", /*overwrite=*/1) == 0;
}

// libgomp has pinned this thread to its first place, and both new threads and exec inherit that.
bool Unbind() {
  if (omp_get_num_places() == 0) return false;
  cpu_set_t allowed;
  CPU_ZERO(&allowed);
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> processors(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, processors.data());
    for (const int processor : processors) CPU_SET(processor, &allowed);
  }
  sched_setaffinity(0, sizeof(allowed), &allowed);
  bool dropped = false;
  for (const char* name : {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"}) {
    if (std::getenv(name) != nullptr) dropped |= unsetenv(name) == 0;
  }
  return dropped;
}

}  // namespace

void ConfigureOpenMp(char** argv) {
  const bool unbound = Unbind();
  if (!ShortenSpins() && !unbound) return;
  std::error_code error;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", error);
  if (!error) execv(self.c_str(), argv);
}

}  // namespace feint
