#include "core/work/work.h"

namespace feint {
namespace {

thread_local uint64_t work_done = 0;

}  // namespace

void CountWork(size_t operations) { work_done += operations; }

uint64_t WorkDone() { return work_done; }

}  // namespace feint
