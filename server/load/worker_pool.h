#ifndef FEINT_SERVER_LOAD_WORKER_POOL_H_
#define FEINT_SERVER_LOAD_WORKER_POOL_H_

#include <atomic>
#include <deque>
#include <functional>
#include <utility>

#include "feint/call_options.h"
#include "feint/host/mutex.h"
#include "server/load/caller.h"
#include "server/load/threads.h"

namespace feint::server {

// Shares a budget of threads among jobs. Thread-safe.
//
// While there are fewer jobs than threads they spread over them all. Beyond that each has one
// thread or waits, and they take turns. New jobs go before those that have had a turn, so a heavy
// job cannot hold up small ones. A job stops waiting when its caller's answer is due, and then runs
// beyond the budget: all that it has left to do is to answer from the paths rolled so far.
class WorkerPool {
 public:
  // One piece of work. It has a turn, or waits for one, from its first Acquire until it ends. A
  // turn is the time for which it holds threads. It consists of slices, each from one Acquire to
  // the next.
  class Job final : public Scheduler {
   public:
    Job(WorkerPool& pool, const Caller& caller) : pool_(pool), caller_(caller) {}
    Job(const Job&) = delete;
    ~Job() override { End(Threads::kAnotherThread); }

    // Has one of the pool's threads run `work` during the job's first turn, and then end the job.
    // Until then the job takes up no thread. Call this from a poll, and let `work` own the job.
    void Submit(Threads::Task work);

    int Acquire(int wanted) override;
    bool Interrupted() override;

    // The time spent waiting for a turn since this was last called.
    Clock::duration TakeWait() { return std::exchange(waited_, {}); }

   private:
    friend class WorkerPool;

    bool TurnIsOver(Clock::time_point now) const;
    // Queues the job and blocks until it has a thread. False if its caller has gone.
    bool AwaitTurn() ABSL_EXCLUSIVE_LOCKS_REQUIRED(pool_.mutex_);
    void End(Threads::Where next_job);

    WorkerPool& pool_;
    const Caller& caller_;
    ConditionVariable wake_;

    // These change under the pool's mutex, and only between slices.
    Threads::Task work_;  // until it starts
    int granted_ = 0;     // threads; 0 outside a turn
    int wanted_ = 1;      // threads
    bool had_turn_ = false;
    Clock::time_point wait_start_;
    Clock::time_point turn_start_;
    Clock::time_point slice_start_;
    Clock::duration waited_{};
    Clock::duration used_{};  // in earlier turns
  };

  struct Usage {
    int busy = 0;             // threads
    int waiting = 0;          // jobs
    double busy_seconds = 0;  // the integral of `busy` over time
  };

  WorkerPool(int budget, Threads& threads) : budget_(budget), threads_(threads) {}

  // Starts the submitted jobs whose answers are due, and returns when to call it again.
  Clock::time_point StartDueJobs();

  // How long the new job at the head of the queue has waited, if there is one.
  Clock::duration Backlog();

  int budget() const { return budget_; }
  int idle() const;
  Usage usage();

 private:
  // The budget divided among the running jobs, and at least one thread.
  int FairShare() const;

  std::deque<Job*>& QueueOf(const Job& job) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return job.had_turn_ ? preempted_jobs_ : new_jobs_;
  }
  void Enqueue(Job& job, Threads::Where where) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void StartWaitingJobs(Threads::Where where) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void StartTurn(Job& job, Threads::Where where) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Sets the number of threads that the job holds.
  void Grant(Job& job, int threads) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Brings busy_seconds_ up to date. Call it before busy_ changes.
  void AccumulateBusyTime() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const int budget_;
  Threads& threads_;

  Mutex mutex_;
  std::deque<Job*> new_jobs_ ABSL_GUARDED_BY(mutex_);
  std::deque<Job*> preempted_jobs_ ABSL_GUARDED_BY(mutex_);  // those that have had a turn
  // When a preempted job next goes before the new ones.
  Clock::time_point preempted_job_due_ ABSL_GUARDED_BY(mutex_);
  // No submitted job's answer is due earlier than this.
  Clock::time_point answer_due_ ABSL_GUARDED_BY(mutex_);
  double busy_seconds_ ABSL_GUARDED_BY(mutex_) = 0;
  Clock::time_point accumulated_until_ ABSL_GUARDED_BY(mutex_) = Clock::now();

  // These change under the mutex, and may be read without it.
  std::atomic<int> waiting_ = 0;      // jobs in both queues
  std::atomic<int> new_waiting_ = 0;  // jobs in new_jobs_
  std::atomic<int> running_ = 0;      // jobs that have a turn
  std::atomic<int> busy_ = 0;         // threads granted to the running jobs
  // An exponential moving average of the time that a job runs for.
  std::atomic<Clock::duration> typical_job_time_ = Clock::duration();
};

}  // namespace feint::server

#endif  // FEINT_SERVER_LOAD_WORKER_POOL_H_
