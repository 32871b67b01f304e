#ifndef FEINT_SERVER_LOAD_CALLER_H_
#define FEINT_SERVER_LOAD_CALLER_H_

#include <atomic>
#include <chrono>

namespace feint::server {

using Clock = std::chrono::steady_clock;

inline double Seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

// Whoever waits for the answer to one call. Thread-safe.
class Caller {
 public:
  // `cancelled` must outlive this object.
  Caller(Clock::time_point arrival, Clock::time_point deadline, const std::atomic<bool>& cancelled);

  // How much later than the caller's own deadline the one that gRPC states may be. A client may
  // reuse the header of an earlier timeout that is 3% longer, after rounding up by as much as 1%.
  static Clock::duration MaxDeadlineError(Clock::duration allowed) { return allowed / 24; }

  // When computing must end for the answer to arrive before the deadline.
  Clock::time_point answer_by() const { return answer_by_; }

  // Whether the caller has cancelled, or its deadline has passed.
  bool Gone(Clock::time_point now) const { return cancelled_ || now >= deadline_; }

 private:
  const Clock::time_point deadline_;
  const Clock::time_point answer_by_;
  const std::atomic<bool>& cancelled_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_LOAD_CALLER_H_
