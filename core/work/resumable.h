#ifndef FEINT_CORE_WORK_RESUMABLE_H_
#define FEINT_CORE_WORK_RESUMABLE_H_

#include <coroutine>
#include <utility>

namespace feint {

// A long computation, written as a coroutine that pauses every so often. Its caller can leave it at
// any pause, and another thread can take it up later. It does nothing until the first Continue.
//
//   Resumable Fill(std::span<Row> rows) {
//     for (Row& row : rows) {
//       FillRow(row);
//       co_await kPause;
//     }
//   }
class [[nodiscard]] Resumable {
 public:
  struct promise_type {
    Resumable get_return_object() { return Resumable(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { throw; }
  };

  Resumable(Resumable&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  ~Resumable() {
    if (handle_) handle_.destroy();
  }

  // Works until the next pause. False if it has finished, after which it must not be continued.
  bool Continue() {
    handle_.resume();
    return !handle_.done();
  }

  void Finish() {
    while (Continue()) continue;
  }

 private:
  using Handle = std::coroutine_handle<promise_type>;

  explicit Resumable(Handle handle) : handle_(handle) {}

  Handle handle_;
};

inline constexpr std::suspend_always kPause;

}  // namespace feint

#endif  // FEINT_CORE_WORK_RESUMABLE_H_
