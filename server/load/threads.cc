#include "server/load/threads.h"

#include <utility>

namespace feint::server {

void Threads::Start(int pollers, std::function<bool()> poll) {
  const MutexLock lock(mutex_);
  poll_ = std::move(poll);
  missing_pollers_ = pollers;
  WakeThreads();
}

void Threads::Run(Task task, Where where) {
  const MutexLock lock(mutex_);
  tasks_.push_back(std::move(task));
  if (where == kAnotherThread) WakeThreads();
}

void Threads::Join() {
  const MutexLock lock(mutex_);
  while (threads_ended_ != threads_.size()) ended_.Wait(mutex_);
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
  threads_ended_ = 0;
}

void Threads::Work() {
  const MutexLock lock(mutex_);
  --waking_;
  while (!tasks_.empty() || !stopping_) {
    if (!tasks_.empty()) {
      Task task = std::move(tasks_.front());
      tasks_.pop_front();
      WakeThreads();
      mutex_.unlock();
      task();
      task = nullptr;  // What it owns is destroyed without the lock.
      mutex_.lock();
    } else if (missing_pollers_ > 0) {
      --missing_pollers_;
      mutex_.unlock();
      const bool keep_polling = poll_();
      mutex_.lock();
      ++missing_pollers_;
      stopping_ |= !keep_polling;
    } else {
      Sleeper self;
      sleepers_.push_back(&self);
      while (!self.woken) self.wake.Wait(mutex_);
      --waking_;
    }
  }
  WakeThreads();
  ++threads_ended_;
  ended_.NotifyAll();
}

void Threads::WakeThreads() {
  const size_t needed = tasks_.size() + (stopping_ ? 0 : missing_pollers_);
  while (waking_ < needed || (stopping_ && !sleepers_.empty())) {
    ++waking_;
    if (sleepers_.empty()) {
      threads_.emplace_back(&Threads::Work, this);
    } else {
      sleepers_.back()->woken = true;
      sleepers_.back()->wake.NotifyOne();
      sleepers_.pop_back();
    }
  }
}

}  // namespace feint::server
