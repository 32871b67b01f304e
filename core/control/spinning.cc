#include "core/control/spinning.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>

namespace feint {

void RestartWithShortSpins(char** argv) {
  if (std::getenv("GOMP_SPINCOUNT") != nullptr || std::getenv("OMP_WAIT_POLICY") != nullptr) return;
  std::error_code error;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", error);
  if (!error && setenv("GOMP_SPINCOUNT", "1000", /*overwrite=*/1) == 0) execv(self.c_str(), argv);
}

}  // namespace feint
