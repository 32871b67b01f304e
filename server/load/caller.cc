#include "server/load/caller.h"

#include <algorithm>

namespace feint::server {
namespace {

using std::chrono::milliseconds;

// On a machine with other work, the operating system can hold back one of our threads and then the
// caller's for a tick of 4 ms each. gRPC also rounds deadlines up to the millisecond.
constexpr milliseconds kBaseMargin(9);

// The margin grows by the time allowed over this, since a caller who allows more is usually farther
// away.
constexpr int kMarginDivisor = 16;

// The cap on the margin, apart from the error in the stated deadline.
constexpr milliseconds kMaxMargin(250);

// The time to leave for the answer's way back. It is never more than half of the time allowed.
Clock::duration Margin(Clock::duration allowed) {
  return std::min<Clock::duration>({kBaseMargin + allowed / kMarginDivisor, allowed / 2,
                                    kMaxMargin + Caller::MaxDeadlineError(allowed)});
}

}  // namespace

Caller::Caller(Clock::time_point arrival, Clock::time_point deadline,
               const std::atomic<bool>& cancelled)
    : deadline_(deadline),
      answer_by_(deadline == Clock::time_point::max() ? deadline
                                                      : deadline - Margin(deadline - arrival)),
      cancelled_(cancelled) {}

}  // namespace feint::server
