#include "server/load/worker_pool.h"

#include <algorithm>
#include <utility>

namespace feint::server {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

// A turn lasts kTypicalJobsPerTurn times a typical job's time, within these bounds. Switching jobs
// leaves a core idle for a while, so a typical call should finish in one turn.
constexpr int kTypicalJobsPerTurn = 2;
constexpr Clock::duration kMinTurn = milliseconds(4);
constexpr Clock::duration kMaxTurn = milliseconds(16);

// Each finished job has a weight of 1 / kAveragedJobs in the typical job's time.
constexpr int kAveragedJobs = 8;

// The length of a preempted job's turn while new jobs wait. It is also the shortest slice that is
// worth ending to take more threads.
constexpr microseconds kShortTurn(500);

// So that heavy jobs advance under any load, a preempted job goes before the new ones this often.
constexpr milliseconds kPreemptedJobPeriod(2);

// How often a job that holds a thread while it waits looks whether its caller is still there.
constexpr milliseconds kCallerCheckPeriod(100);

}  // namespace

void WorkerPool::Job::Submit(Threads::Task work) {
  const MutexLock lock(pool_.mutex_);
  work_ = std::move(work);
  pool_.answer_due_ = std::min(pool_.answer_due_, caller_.answer_by());
  pool_.Enqueue(*this, Threads::kThisThread);
}

int WorkerPool::Job::Acquire(int wanted) {
  const Clock::time_point now = Clock::now();
  if (caller_.Gone(now)) return 0;
  const MutexLock lock(pool_.mutex_);
  if (granted_ > 0 && TurnIsOver(now)) {
    had_turn_ = true;
    used_ += now - turn_start_;
    pool_.Grant(*this, 0);
  }
  if (granted_ == 0 && !AwaitTurn()) return 0;
  slice_start_ = std::max(now, turn_start_);
  wanted_ = wanted;
  // Taking a fair share may exceed the budget, until wider jobs next poll Interrupted().
  const int unclaimed = pool_.budget_ - (pool_.busy_ - granted_);
  pool_.Grant(*this, std::min(wanted, std::max(unclaimed, pool_.FairShare())));
  return granted_;
}

bool WorkerPool::Job::Interrupted() {
  const Clock::time_point now = Clock::now();
  const int spare = pool_.budget_ - pool_.busy_;
  const bool too_wide = spare < 0 && granted_ > pool_.FairShare();
  const bool could_widen = spare > 0 && granted_ < wanted_ && now - slice_start_ >= kShortTurn;
  return too_wide || could_widen || TurnIsOver(now) || caller_.Gone(now);
}

bool WorkerPool::Job::TurnIsOver(Clock::time_point now) const {
  if (pool_.waiting_ == 0 || now >= caller_.answer_by()) return false;
  if (had_turn_ && pool_.new_waiting_ > 0) return now - turn_start_ >= kShortTurn;
  const Clock::duration turn = kTypicalJobsPerTurn * pool_.typical_job_time_.load();
  return now - turn_start_ >= std::clamp(turn, kMinTurn, kMaxTurn);
}

bool WorkerPool::Job::AwaitTurn() {
  pool_.Enqueue(*this, Threads::kAnotherThread);
  bool gone = false;
  while (granted_ == 0 && !gone && Clock::now() < caller_.answer_by()) {
    wake_.WaitUntil(pool_.mutex_, std::min(caller_.answer_by(), Clock::now() + kCallerCheckPeriod));
    gone = caller_.Gone(Clock::now());
  }
  if (granted_ == 0) {
    std::erase(pool_.QueueOf(*this), this);
    if (!gone) pool_.StartTurn(*this, Threads::kAnotherThread);
    pool_.StartWaitingJobs(Threads::kAnotherThread);
  }
  return !gone;
}

void WorkerPool::Job::End(Threads::Where next_job) {
  if (granted_ == 0) return;
  const MutexLock lock(pool_.mutex_);
  const Clock::duration used = used_ + (Clock::now() - turn_start_);
  // A job too long for the longest turn counts as zero, since longer turns would not help it.
  const Clock::duration sample = used < kMaxTurn ? used : Clock::duration();
  pool_.typical_job_time_ =
      ((kAveragedJobs - 1) * pool_.typical_job_time_.load() + sample) / kAveragedJobs;
  pool_.Grant(*this, 0);
  pool_.StartWaitingJobs(next_job);
}

Clock::time_point WorkerPool::StartDueJobs() {
  if (new_waiting_ == 0) return Clock::time_point::max();
  const Clock::time_point now = Clock::now();
  const MutexLock lock(mutex_);
  if (now < answer_due_) return answer_due_;
  answer_due_ = Clock::time_point::max();
  for (auto job = new_jobs_.begin(); job != new_jobs_.end();) {
    if (const Clock::time_point due = (*job)->caller_.answer_by(); due > now) {
      answer_due_ = std::min(answer_due_, due);
      ++job;
    } else {
      StartTurn(**job, Threads::kAnotherThread);
      job = new_jobs_.erase(job);
    }
  }
  StartWaitingJobs(Threads::kAnotherThread);
  return answer_due_;
}

Clock::duration WorkerPool::Backlog() {
  if (new_waiting_ == 0) return {};
  const MutexLock lock(mutex_);
  return new_jobs_.empty() ? Clock::duration() : Clock::now() - new_jobs_.front()->wait_start_;
}

int WorkerPool::idle() const { return std::max(0, budget_ - busy_); }

WorkerPool::Usage WorkerPool::usage() {
  const MutexLock lock(mutex_);
  AccumulateBusyTime();
  return {budget_ - idle(), waiting_, busy_seconds_};
}

int WorkerPool::FairShare() const { return std::max(1, budget_ / std::max(1, running_.load())); }

void WorkerPool::Enqueue(Job& job, Threads::Where where) {
  job.wait_start_ = Clock::now();
  if (preempted_jobs_.empty()) preempted_job_due_ = Clock::time_point::max();
  QueueOf(job).push_back(&job);
  StartWaitingJobs(where);
}

void WorkerPool::StartWaitingJobs(Threads::Where where) {
  const Clock::time_point now = Clock::now();
  preempted_job_due_ = std::min(preempted_job_due_, now + kPreemptedJobPeriod);
  while (running_ < budget_ && !(new_jobs_.empty() && preempted_jobs_.empty())) {
    const bool take_preempted =
        new_jobs_.empty() || (!preempted_jobs_.empty() && now >= preempted_job_due_);
    if (take_preempted) preempted_job_due_ = now + kPreemptedJobPeriod;
    std::deque<Job*>& queue = take_preempted ? preempted_jobs_ : new_jobs_;
    StartTurn(*queue.front(), where);
    queue.pop_front();
  }
  new_waiting_ = new_jobs_.size();
  waiting_ = new_jobs_.size() + preempted_jobs_.size();
}

void WorkerPool::StartTurn(Job& job, Threads::Where where) {
  Grant(job, 1);
  job.turn_start_ = Clock::now();
  job.waited_ += job.turn_start_ - job.wait_start_;
  if (!job.work_) return job.wake_.NotifyOne();
  threads_.Run(
      [&job, work = std::exchange(job.work_, nullptr)] {
        work();
        job.End(Threads::kThisThread);
      },
      where);
}

void WorkerPool::Grant(Job& job, int threads) {
  if (threads == job.granted_) return;
  AccumulateBusyTime();
  running_ += (threads > 0) - (job.granted_ > 0);
  busy_ += threads - job.granted_;
  job.granted_ = threads;
}

void WorkerPool::AccumulateBusyTime() {
  const Clock::time_point now = Clock::now();
  busy_seconds_ += (budget_ - idle()) * Seconds(now - accumulated_until_);
  accumulated_until_ = now;
}

}  // namespace feint::server
