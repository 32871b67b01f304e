#include "feint/host/team.h"

#include <omp.h>

#include <atomic>
#include <exception>

#include "core/execution/plain_team.h"

namespace feint {
namespace {

std::atomic<bool> avoids_openmp = false;

}  // namespace

void AvoidOpenMp() { avoids_openmp = true; }

void RunTeam(int threads, absl::FunctionRef<void(int)> member) {
  if (threads <= 1) return member(0);
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto guarded = [&](int index) {
    try {
      member(index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  if (avoids_openmp) {
    RunPlainTeam(threads, guarded);
  } else {
#pragma omp parallel num_threads(threads)
    guarded(omp_get_thread_num());
  }
  if (failure != nullptr) std::rethrow_exception(failure);
}

}  // namespace feint
