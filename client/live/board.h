#ifndef FEINT_CLIENT_LIVE_BOARD_H_
#define FEINT_CLIENT_LIVE_BOARD_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "client/live/command.h"
#include "feint/host/mutex.h"

namespace feint::live {

// Where the session and its pages meet. The session posts JSON and takes commands, and never waits
// for a page. A page asks for whatever is newer than what it has, so a slow one skips frames.
class Board {
 public:
  using Clock = std::chrono::steady_clock;

  // Each of the first three replaces the one before it, unless it is empty.
  struct Post {
    std::string scenario;  // changes with a reload
    std::string settings;  // with a slider
    std::string frame;     // with every step
    bool clears_history = false;
    std::vector<std::string> history;  // rows to add
  };
  void Publish(Post post);

  // An object with `serial` and the parts that were posted after `serial` had the given value. It
  // waits for some until `until`. With `history_cleared`, the rows of `history` start afresh.
  std::string NewsAfter(uint64_t serial, Clock::time_point until);

  // False if too many are waiting.
  bool Submit(Command command);

  // Waits for at least one until `until`.
  std::vector<Command> TakeCommands(Clock::time_point until);

 private:
  struct Part {
    uint64_t serial = 0;
    std::string json;
  };

  Mutex mutex_;
  ConditionVariable published_;
  ConditionVariable submitted_;

  // It starts from the time, so that a page which outlives the command sees the next one as news.
  uint64_t serial_ ABSL_GUARDED_BY(mutex_) =
      std::chrono::duration_cast<std::chrono::microseconds>(
          std::chrono::system_clock::now().time_since_epoch())
          .count();
  Part scenario_ ABSL_GUARDED_BY(mutex_);
  Part settings_ ABSL_GUARDED_BY(mutex_);
  Part frame_ ABSL_GUARDED_BY(mutex_);
  uint64_t history_cleared_at_ ABSL_GUARDED_BY(mutex_) = 0;
  std::deque<Part> history_ ABSL_GUARDED_BY(mutex_);
  std::vector<Command> commands_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_BOARD_H_
