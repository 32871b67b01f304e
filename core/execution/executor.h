#ifndef FEINT_CORE_EXECUTION_EXECUTOR_H_
#define FEINT_CORE_EXECUTION_EXECUTOR_H_

#include <chrono>
#include <cstddef>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "feint/call_options.h"

namespace feint {

// Numbered jobs that do not depend on one another. `run` is called from many threads at once.
struct Jobs {
  size_t count;
  double operations_each;  // as in feint/host/limits.h
  absl::FunctionRef<void(size_t)> run;
};

// Spreads the jobs of one call over threads, within its CallOptions. Only the calling thread may
// use it.
//
// Jobs start in order and a job that starts finishes, so whenever work stops, the jobs done are
// exactly the first so many. If a job throws, no more start, and the exception is thrown again on
// the calling thread. A call that its Scheduler cancels fails with CANCELLED.
class Executor {
 public:
  using Clock = std::chrono::steady_clock;
  static constexpr Clock::time_point kNever = Clock::time_point::max();

  // `options` must outlive this.
  explicit Executor(const CallOptions& options);

  // Announces work to come, for the progress report. Refuses more than the limit for a call.
  absl::Status Expect(double operations);

  // Reports progress directly. From then on jobs no longer report theirs, until BeginStage.
  void ReportProgress(double share);

  // For a call with several stages: the shares that are reported from now on, by jobs too, cover
  // only this part of the whole.
  void BeginStage(double from, double to);

  // Runs jobs until all are done or `until` has passed, and returns how many ran: at least one.
  absl::StatusOr<size_t> RunUntil(const Jobs& jobs, Clock::time_point until);

  // Runs all the jobs, or fails at the call's deadline.
  absl::Status RunAll(const Jobs& jobs);

  // For loops on the calling thread: lets other calls take a turn, and fails if this one is
  // cancelled. Checkpoint also fails at the deadline.
  absl::Status Yield();
  absl::Status Checkpoint();

  // A cheap Checkpoint for scalar work: it polls only once enough work has been counted, so it can
  // be called often. Such work is usually short and worth finishing a little late, so there is a
  // grace period: the deadline is ignored for a few milliseconds' work after the call starts, and
  // after each slice of jobs. Once it fails it goes on failing, with `interruption`.
  absl::Status Pace();
  const absl::Status& interruption() const { return interruption_; }

  // Starts a new grace period, for the next part of a call. A cancelled call stays cancelled.
  void RenewGrace();

  // The two halves of RunUntil, for a caller that must hold a lock while jobs run but not while it
  // waits for threads. RunSlice runs jobs from `first` until interrupted, and returns the next.
  absl::StatusOr<int> AcquireThreads(double operations);
  size_t RunSlice(const Jobs& jobs, size_t first, int threads, Clock::time_point until);

  Clock::time_point deadline() const { return options_.deadline; }
  absl::Status CheckDeadline() const;

  // The time at which `share` of what is left from now until `until` will have passed.
  static Clock::time_point PartWay(Clock::time_point until, double share);

  // Since the start, without the waits for threads.
  double Seconds() const;

 private:
  bool Interrupted() const {
    return options_.scheduler != nullptr && options_.scheduler->Interrupted();
  }
  void Report(double share);

  const CallOptions& options_;
  Clock::time_point start_;
  Clock::time_point next_report_;
  Clock::duration waited_{};
  int granted_threads_ = 0;
  double expected_operations_ = 0;
  double done_operations_ = 0;
  bool jobs_report_ = true;
  double stage_from_ = 0;
  double stage_to_ = 1;

  // For Pace, by WorkDone: its last poll, and the start of its grace.
  uint64_t polled_at_;
  uint64_t grace_from_;
  absl::Status interruption_;
};

}  // namespace feint

#endif  // FEINT_CORE_EXECUTION_EXECUTOR_H_
