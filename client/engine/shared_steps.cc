#include "client/engine/shared_steps.h"

#include <algorithm>
#include <map>
#include <thread>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "feint/host/mutex.h"
#include "feint/host/shared_simulator.h"

namespace feint::engine {
namespace {

// Lets only so many workers compute at once. GCC 12's std::counting_semaphore can lose a wake-up.
class Semaphore {
 public:
  explicit Semaphore(int count) : free_(count) {}

  void Acquire() {
    const MutexLock lock(mutex_);
    while (free_ == 0) freed_.Wait(mutex_);
    --free_;
  }

  void Release() {
    const MutexLock lock(mutex_);
    ++free_;
    freed_.NotifyOne();
  }

 private:
  Mutex mutex_;
  ConditionVariable freed_;
  int free_ ABSL_GUARDED_BY(mutex_);
};

// Collects the workers' requests for a step of the simulator, and answers them in batches.
class StepBatcher {
 public:
  struct Request {
    int worker;
    SimulatorRows rows;
    bool stepped = false;
    bool answered = false;
    ConditionVariable answer;
  };

  explicit StepBatcher(int workers) : busy_(workers) {}

  // Called by a worker, which blocks until its rows are stepped. False if the simulator has failed.
  bool Step(int worker, const SimulatorRows& rows) {
    Request request{worker, rows};
    const MutexLock lock(mutex_);
    if (abandoned_) return false;
    waiting_[rows.step].push_back(&request);
    if (--busy_ == 0) all_waiting_.NotifyOne();
    while (!request.answered) request.answer.Wait(mutex_);
    return request.stepped;
  }

  // Called by a worker that has finished.
  void Leave() {
    const MutexLock lock(mutex_);
    if (--busy_ == 0) all_waiting_.NotifyOne();
  }

  // Answers requests until every worker has left.
  void Serve(PythonCall& call) {
    for (int last_step = -1;;) {
      while (!AwaitWorkers()) call.Interrupted();  // which runs Python's signal handlers
      const MutexLock lock(mutex_);
      if (waiting_.empty()) return;
      auto next = waiting_.upper_bound(last_step);
      if (next == waiting_.end()) next = waiting_.begin();
      last_step = next->first;
      Answer(next->second, StepTogether(call, next->second));
      waiting_.erase(next);
    }
  }

  // Fails every step from now on, so that the workers can be joined.
  void Abandon() {
    const MutexLock lock(mutex_);
    abandoned_ = true;
    for (const auto& [step, requests] : std::exchange(waiting_, {})) Answer(requests, false);
  }

 private:
  // False if some are still busy after a short while.
  bool AwaitWorkers() {
    constexpr std::chrono::milliseconds kLongestWait(50);
    const MutexLock lock(mutex_);
    if (busy_ > 0) all_waiting_.WaitUntil(mutex_, std::chrono::steady_clock::now() + kLongestWait);
    return busy_ == 0;
  }

  static bool StepTogether(PythonCall& call, std::vector<Request*>& requests) {
    std::ranges::sort(requests, {}, &Request::worker);
    std::vector<double> states;
    std::vector<double> actions;
    size_t count = 0;
    for (const Request* request : requests) {
      states.insert(states.end(), request->rows.states.begin(), request->rows.states.end());
      actions.insert(actions.end(), request->rows.actions.begin(), request->rows.actions.end());
      count += request->rows.count;
    }
    if (!call.StepSimulator({requests[0]->rows.step, count, states, actions})) return false;
    const double* next = states.data();
    for (const Request* request : requests) {
      const std::span<double> own = request->rows.states;
      std::copy_n(next, own.size(), own.begin());
      next += own.size();
    }
    return true;
  }

  void Answer(const std::vector<Request*>& requests, bool stepped)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    for (Request* request : requests) {
      request->stepped = stepped;
      request->answered = true;
      request->answer.NotifyOne();
      ++busy_;
    }
  }

  Mutex mutex_;
  ConditionVariable all_waiting_;
  int busy_ ABSL_GUARDED_BY(mutex_);  // workers that neither wait here nor have left
  bool abandoned_ ABSL_GUARDED_BY(mutex_) = false;
  std::map<int, std::vector<Request*>> waiting_ ABSL_GUARDED_BY(mutex_);  // by step
};

}  // namespace

void RunWithSharedSteps(PythonCall& call, int count, int threads,
                        absl::FunctionRef<void(int)> work) {
  StepBatcher batcher(count);
  Semaphore compute_slots(threads);
  const auto run = [&](int worker) {
    ShareSimulatorSteps(count);
    PythonCall::RedirectSimulator([&, worker](const SimulatorRows& rows) {
      compute_slots.Release();
      const bool stepped = batcher.Step(worker, rows);
      compute_slots.Acquire();
      return stepped;
    });
    compute_slots.Acquire();
    work(worker);
    compute_slots.Release();
    batcher.Leave();
  };
  std::vector<std::jthread> workers;
  const absl::Cleanup unblock_workers = [&] { batcher.Abandon(); };
  workers.reserve(count);
  for (int worker = 0; worker < count; ++worker) workers.emplace_back(run, worker);
  batcher.Serve(call);
}

}  // namespace feint::engine
