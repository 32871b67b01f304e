#ifndef FEINT_SERVER_LOAD_THREADS_H_
#define FEINT_SERVER_LOAD_THREADS_H_

#include <deque>
#include <functional>
#include <thread>
#include <vector>

#include "feint/host/mutex.h"

namespace feint::server {

// The threads that both wait for requests and work on them. Thread-safe.
//
// The thread that receives a request works on it and has another take over the waiting, and a
// thread that ends a task takes the next without sleeping. So no request waits for a thread to
// wake. Threads are created as they are needed, and the one that slept last is woken first.
class Threads {
 public:
  using Task = std::function<void()>;

  // Which thread runs a task. kThisThread is for a caller about to return from a task or `poll`.
  enum Where { kThisThread, kAnotherThread };

  ~Threads() { Join(); }

  // Keeps `pollers` threads calling `poll`, until it returns false.
  void Start(int pollers, std::function<bool()> poll);

  void Run(Task task, Where where);

  // Returns once `poll` has returned false and every task has ended.
  void Join();

 private:
  struct Sleeper {
    ConditionVariable wake;
    bool woken = false;
  };

  void Work();

  // Wakes or creates threads, until one is on its way for each queued task and each missing poller.
  void WakeThreads() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  std::function<bool()> poll_;
  ConditionVariable ended_;

  Mutex mutex_;
  std::deque<Task> tasks_ ABSL_GUARDED_BY(mutex_);
  int missing_pollers_ ABSL_GUARDED_BY(mutex_) = 0;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  size_t waking_ ABSL_GUARDED_BY(mutex_) = 0;  // threads on their way to look for something to do
  std::vector<Sleeper*> sleepers_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::thread> threads_ ABSL_GUARDED_BY(mutex_);
  size_t threads_ended_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_LOAD_THREADS_H_
