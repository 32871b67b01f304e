#include "server/load/caller.h"

#include <algorithm>

namespace feint::server {
namespace {

using std::chrono::milliseconds;

// Time for the answer's way back. On a machine with other work, the kernel can hold back one of our
// threads and then the caller's for a tick of 4 ms each. gRPC also rounds deadlines up to the
// millisecond, and a caller who allows more time is usually farther away.
Clock::duration Margin(Clock::duration allowed) {
  return std::min<Clock::duration>({milliseconds(9) + allowed / 16, allowed / 2,
                                    milliseconds(250) + Caller::Overstatement(allowed)});
}

}  // namespace

Caller::Caller(Clock::time_point arrival, Clock::time_point deadline,
               const std::atomic<bool>& cancelled)
    : deadline_(deadline),
      answer_by_(deadline == Clock::time_point::max() ? deadline
                                                      : deadline - Margin(deadline - arrival)),
      cancelled_(cancelled) {}

}  // namespace feint::server
