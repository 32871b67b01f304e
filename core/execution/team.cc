#include "feint/host/team.h"

#include <omp.h>

#include <atomic>
#include <exception>

namespace feint {

void RunTeam(int threads, absl::FunctionRef<void(int)> member) {
  if (threads <= 1) return member(0);
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
#pragma omp parallel num_threads(threads)
  {
    try {
      member(omp_get_thread_num());
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure != nullptr) std::rethrow_exception(failure);
}

}  // namespace feint
