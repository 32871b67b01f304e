#include "core/execution/plain_team.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <thread>
#include <vector>

#include "feint/host/mutex.h"

namespace feint {
namespace {

// A thread that runs one task at a time.
class Helper {
 public:
  explicit Helper(int index) : index_(index) {}

  ~Helper() {
    Set(kEnded);
    thread_.join();
  }

  void Start(const absl::FunctionRef<void(int)>* task) {
    task_ = task;
    Set(kAsked);
  }

  void Join() { WaitWhile(kAsked); }

 private:
  enum State { kIdle, kAsked, kEnded };

  void Work() {
    for (WaitWhile(kIdle); state_ != kEnded; WaitWhile(kIdle)) {
      (*task_)(index_);
      Set(kIdle);
    }
  }

  void Set(State state) {
    const MutexLock lock(mutex_);
    state_ = state;
    changed_.NotifyAll();
  }

  // Spins before it sleeps. Waking a thread takes about as long as the spin, and the next round of
  // the same call usually comes sooner.
  void WaitWhile(State state) {
    constexpr std::chrono::microseconds kSpinTime(50);
    const auto until = std::chrono::steady_clock::now() + kSpinTime;
    while (std::chrono::steady_clock::now() < until) {
      if (state_ != state) return;
    }
    const MutexLock lock(mutex_);
    while (state_ == state) changed_.Wait(mutex_);
  }

  const int index_;
  const absl::FunctionRef<void(int)>* task_ = nullptr;
  std::atomic<State> state_ = kIdle;
  Mutex mutex_;
  ConditionVariable changed_;
  std::thread thread_{[this] { Work(); }};
};

class Helpers {
 public:
  ~Helpers() { ForgetIfForked(); }

  void Run(size_t count, absl::FunctionRef<void(int)> member) {
    ForgetIfForked();
    while (helpers_.size() < count)
      helpers_.push_back(std::make_unique<Helper>(helpers_.size() + 1));
    for (size_t i = 0; i < count; ++i) helpers_[i]->Start(&member);
    member(0);
    for (size_t i = 0; i < count; ++i) helpers_[i]->Join();
  }

 private:
  // After a fork the helpers' threads exist only in the parent. They can be neither used nor
  // joined, so the helpers are leaked.
  void ForgetIfForked() {
    if (process_ == getpid()) return;
    process_ = getpid();
    for (std::unique_ptr<Helper>& helper : helpers_)
      [[maybe_unused]] const Helper* const lost = helper.release();
    helpers_.clear();
  }

  pid_t process_ = getpid();
  std::vector<std::unique_ptr<Helper>> helpers_;
};

}  // namespace

void RunPlainTeam(int threads, absl::FunctionRef<void(int)> member) {
  thread_local Helpers helpers;
  helpers.Run(threads - 1, member);
}

}  // namespace feint
