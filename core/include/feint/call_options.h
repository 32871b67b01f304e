#ifndef FEINT_CALL_OPTIONS_H_
#define FEINT_CALL_OPTIONS_H_

#include <chrono>
#include <functional>

namespace feint {

// Shares threads among concurrent calls, and cancels them. Each call has its own Scheduler.
//
// A call works in time slices. It asks for threads before each one and then works until it is done
// or Interrupted(). No decision of a Scheduler can change an answer.
class Scheduler {
 public:
  virtual ~Scheduler() = default;

  // Returns the threads, 1 to `wanted`, that the next slice may use, counting the calling one.
  // This replaces the previous grant. Returning 0 fails the call with CANCELLED. Runs on the
  // calling thread, and may block while other calls take their turn.
  virtual int Acquire(int wanted) = 0;

  // Whether the slice should end. Every working thread polls this every few microseconds.
  virtual bool Interrupted() = 0;
};

// How a call may use the machine.
struct CallOptions {
  // The most threads to use, or 0 for AvailableThreads(). Small jobs stay on the calling thread.
  int threads = 0;

  // At this time ComputeAction starts no more paths and answers from those it has, with
  // `truncated` set. Work that has no partial answer fails with DEADLINE_EXCEEDED.
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();

  // Optional, and not owned.
  Scheduler* scheduler = nullptr;

  // Optional. Long calls report the fraction done, 0 to 1, on the calling thread.
  std::function<void(double)> progress;
};

// The processors this process may use: its affinity mask or its cgroup quota, whichever is smaller.
int AvailableThreads();

}  // namespace feint

#endif  // FEINT_CALL_OPTIONS_H_
