#ifndef FEINT_SERVER_LOAD_THREADS_H_
#define FEINT_SERVER_LOAD_THREADS_H_

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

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
    std::condition_variable wake;
    bool woken = false;
  };

  void Work();
  void Summon();

  std::function<bool()> poll_;
  std::condition_variable ended_;

  std::mutex mutex_;  // guards what follows
  std::deque<Task> tasks_;
  int missing_pollers_ = 0;
  bool stopping_ = false;
  size_t summoned_ = 0;  // threads on their way to look for something to do
  std::vector<Sleeper*> sleepers_;
  std::vector<std::thread> threads_;
  size_t threads_ended_ = 0;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_LOAD_THREADS_H_
