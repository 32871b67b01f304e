#include "server/load/threads.h"

#include <utility>

namespace feint::server {

void Threads::Start(int pollers, std::function<bool()> poll) {
  const std::lock_guard lock(mutex_);
  poll_ = std::move(poll);
  missing_pollers_ = pollers;
  Summon();
}

void Threads::Run(Task task, Where where) {
  const std::lock_guard lock(mutex_);
  tasks_.push_back(std::move(task));
  if (where == kAnotherThread) Summon();
}

void Threads::Join() {
  std::unique_lock lock(mutex_);
  ended_.wait(lock, [this] { return threads_ended_ == threads_.size(); });
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
  threads_ended_ = 0;
}

void Threads::Work() {
  std::unique_lock lock(mutex_);
  --summoned_;
  while (!tasks_.empty() || !stopping_) {
    if (!tasks_.empty()) {
      Task task = std::move(tasks_.front());
      tasks_.pop_front();
      Summon();
      lock.unlock();
      std::exchange(task, nullptr)();
      lock.lock();
    } else if (missing_pollers_ > 0) {
      --missing_pollers_;
      lock.unlock();
      const bool goes_on = poll_();
      lock.lock();
      ++missing_pollers_;
      stopping_ |= !goes_on;
    } else {
      Sleeper self;
      sleepers_.push_back(&self);
      self.wake.wait(lock, [&] { return self.woken; });
      --summoned_;
    }
  }
  Summon();
  ++threads_ended_;
  ended_.notify_all();
}

// Sends for a thread for each thing that is left to do.
void Threads::Summon() {
  const size_t needed = tasks_.size() + (stopping_ ? 0 : missing_pollers_);
  while (summoned_ < needed || (stopping_ && !sleepers_.empty())) {
    ++summoned_;
    if (sleepers_.empty()) {
      threads_.emplace_back(&Threads::Work, this);
    } else {
      sleepers_.back()->woken = true;
      sleepers_.back()->wake.notify_one();
      sleepers_.pop_back();
    }
  }
}

}  // namespace feint::server
