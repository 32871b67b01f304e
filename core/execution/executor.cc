#include "core/execution/executor.h"

#include <algorithm>
#include <atomic>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_format.h"
#include "core/errors/status_macros.h"
#include "core/work/work.h"
#include "feint/host/limits.h"
#include "feint/host/team.h"

namespace feint {
namespace {

// About 0.1 ms. Less than this for each thread does not repay waking one.
constexpr double kOperationsPerThread = 1e6;

// For Pace, in operations: how often it polls, and how much work it allows despite the deadline.
constexpr uint64_t kWorkBetweenPolls = 2'000'000;
constexpr uint64_t kGraceOperations = 20'000'000;

constexpr std::chrono::milliseconds kReportInterval(100);

}  // namespace

Executor::Executor(const CallOptions& options)
    : options_(options),
      start_(Clock::now()),
      next_report_(start_ + kReportInterval),
      polled_at_(WorkDone()),
      grace_from_(polled_at_) {}

absl::Status Executor::Expect(double operations) {
  if (operations > limits::kCallOperations) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "samples: this call needs %.2g operations (paths x steps x size of the model), more than "
        "the limit of %.2g; ask for fewer",
        operations, limits::kCallOperations));
  }
  expected_operations_ = std::max(expected_operations_, done_operations_ + operations);
  return absl::OkStatus();
}

absl::StatusOr<int> Executor::AcquireThreads(double operations) {
  int wanted = 1;
  if (operations >= 2 * kOperationsPerThread) {
    const int most = options_.threads > 0 ? options_.threads : AvailableThreads();
    wanted = static_cast<int>(std::min<double>(operations / kOperationsPerThread, most));
  }
  if (options_.scheduler == nullptr) return wanted;
  const Clock::time_point asked = Clock::now();
  granted_threads_ = options_.scheduler->Acquire(wanted);
  waited_ += Clock::now() - asked;
  if (granted_threads_ == 0) return absl::CancelledError("the call was cancelled");
  return granted_threads_;
}

size_t Executor::RunSlice(const Jobs& jobs, size_t first, int threads, Clock::time_point until) {
  std::atomic<size_t> next = first;
  std::atomic<bool> ended = false;
  const auto take_jobs = [&](bool reports) {
    do {
      const size_t job = next.fetch_add(1, std::memory_order_relaxed);
      if (job >= jobs.count) return;
      jobs.run(job);
      const double done =
          done_operations_ + static_cast<double>(job + 1 - first) * jobs.operations_each;
      if (reports) Report(done < expected_operations_ ? done / expected_operations_ : 1);
      if (Interrupted() || (until != kNever && Clock::now() >= until)) {
        ended.store(true, std::memory_order_relaxed);
      }
    } while (!ended.load(std::memory_order_relaxed));
  };
  RunTeam(threads, [&](int member) {
    absl::Cleanup end_the_others = [&] { ended.store(true, std::memory_order_relaxed); };
    take_jobs(member == 0 && jobs_report_);
    std::move(end_the_others).Cancel();
  });
  grace_from_ = WorkDone();
  const size_t reached = std::min(next.load(), jobs.count);
  done_operations_ += static_cast<double>(reached - first) * jobs.operations_each;
  return reached;
}

absl::StatusOr<size_t> Executor::RunUntil(const Jobs& jobs, Clock::time_point until) {
  size_t next = 0;
  while (next < jobs.count && (next == 0 || Clock::now() < until)) {
    const auto left = static_cast<double>(jobs.count - next);
    FEINT_ASSIGN_OR_RETURN(
        const int threads,
        AcquireThreads(left * std::min(jobs.operations_each, kOperationsPerThread)));
    next = RunSlice(jobs, next, threads, until);
  }
  return next;
}

absl::Status Executor::RunAll(const Jobs& jobs) {
  FEINT_RETURN_IF_ERROR(CheckDeadline());
  FEINT_ASSIGN_OR_RETURN(const size_t done, RunUntil(jobs, deadline()));
  return done == jobs.count ? absl::OkStatus() : CheckDeadline();
}

absl::Status Executor::Yield() {
  return granted_threads_ != 1 || Interrupted() ? AcquireThreads(0).status() : absl::OkStatus();
}

absl::Status Executor::Checkpoint() {
  FEINT_RETURN_IF_ERROR(Yield());
  return CheckDeadline();
}

absl::Status Executor::Pace() {
  const uint64_t work = WorkDone();
  if (!interruption_.ok() || work - polled_at_ < kWorkBetweenPolls) return interruption_;
  polled_at_ = work;
  interruption_ = Yield();
  if (work - grace_from_ >= kGraceOperations) interruption_.Update(CheckDeadline());
  return interruption_;
}

void Executor::RenewGrace() {
  grace_from_ = WorkDone();
  if (absl::IsDeadlineExceeded(interruption_)) interruption_ = absl::OkStatus();
}

absl::Status Executor::CheckDeadline() const {
  if (deadline() == kNever || Clock::now() < deadline()) return absl::OkStatus();
  return absl::DeadlineExceededError("the deadline passed before there was an answer");
}

Executor::Clock::time_point Executor::PartWay(Clock::time_point until, double share) {
  if (until == kNever) return kNever;
  const Clock::time_point now = Clock::now();
  return now + std::chrono::duration_cast<Clock::duration>((until - now) * share);
}

void Executor::ReportProgress(double share) {
  jobs_report_ = false;
  Report(share);
}

void Executor::BeginStage(double from, double to) {
  stage_from_ = from;
  stage_to_ = to;
  jobs_report_ = true;
}

void Executor::Report(double share) {
  if (!options_.progress || Clock::now() < next_report_) return;
  next_report_ = Clock::now() + kReportInterval;
  options_.progress(stage_from_ + share * (stage_to_ - stage_from_));
}

double Executor::Seconds() const {
  return std::chrono::duration<double>(Clock::now() - start_ - waited_).count();
}

}  // namespace feint
