#include "client/engine/python_call.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "client/engine/python_exit.h"
#include "core/errors/messages.h"

namespace feint::engine {
namespace {

thread_local PythonCall* current_call = nullptr;
thread_local std::function<bool(const SimulatorRows&)> redirected_step;
std::atomic<int> active_calls = 0;
int forks_during_calls = 0;

// Runs in the child of a fork, where only the forking thread, and so only its call, lives on.
void NoteFork() {
  const int own = current_call != nullptr ? 1 : 0;
  if (active_calls.exchange(own) > own) ++forks_during_calls;
}

void HandleSignals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

}  // namespace

int ForksDuringCalls() {
  [[maybe_unused]] static const int kRegistered = pthread_atfork(nullptr, nullptr, NoteFork);
  return forks_during_calls;
}

// Python gets copies, so that it may keep or change them.
bool PythonCall::StepSimulator(const SimulatorRows& rows) {
  const absl::Status status = CallBack([&] {
    const auto next = nb::cast<nb::bytes>(
        CallPython(step_, nb::bytearray(rows.states.data(), rows.states.size_bytes()),
                   nb::bytearray(rows.actions.data(), rows.actions.size_bytes()),
                   nb::int_(rows.count), nb::int_(rows.step)));
    std::memcpy(rows.states.data(), next.data(), std::min(next.size(), rows.states.size_bytes()));
  });
  return status.ok();
}

void PythonCall::RedirectSimulator(std::function<bool(const SimulatorRows&)> step) {
  redirected_step = std::move(step);
}

class PythonCall::CallbackSimulator : public Simulator {
 public:
  void Step(int step, size_t count, std::span<double> states,
            std::span<const double> actions) override {
    if (current_call == nullptr && !redirected_step)
      throw std::logic_error("a Python simulator was called from another thread");
    const SimulatorRows rows{step, count, states, actions};
    const bool stepped =
        current_call != nullptr ? current_call->StepSimulator(rows) : redirected_step(rows);
    if (!stepped) throw std::runtime_error("the simulator has raised an exception");
  }

  bool WantsLargeBatches() const override { return true; }
};

absl::StatusOr<std::unique_ptr<Simulator>> PythonCall::MakeSimulator(const v1::Scenario& scenario) {
  if (!scenario.simulator().config().empty())
    return absl::InvalidArgumentError(
        "a Python simulator takes no settings; bind them with functools.partial");
  return std::make_unique<CallbackSimulator>();
}

void PythonCall::Run(absl::FunctionRef<absl::Status()> work) {
  // Calls cannot nest: each thread has one set of the kernel's buffers, and the outer call is using
  // it.
  if (current_call != nullptr)
    Raise(absl::FailedPreconditionError(
        "a simulator or a signal handler cannot call an engine that its own thread is in"));
  absl::Status status;
  current_call = this;
  ++active_calls;
  thread_state_ = ReleaseGil();
  try {
    status = work();
  } catch (...) {
    status = StatusOfCurrentException();
  }
  RetakeGil(thread_state_);
  --active_calls;
  current_call = nullptr;
  if (raised_ != nullptr) std::rethrow_exception(raised_);
  Raise(status);
}

absl::Status PythonCall::CallBack(absl::FunctionRef<void()> callback) {
  if (std::this_thread::get_id() != thread_)
    return absl::InternalError("Python was called back from another thread");
  if (!cancelled_) {
    RetakeGil(thread_state_);
    try {
      callback();
    } catch (...) {
      raised_ = std::current_exception();
      cancelled_ = true;
    }
    thread_state_ = ReleaseGil();
  }
  return cancelled_ ? absl::CancelledError("Python has raised an exception") : absl::OkStatus();
}

bool PythonCall::Interrupted() {
  if (std::this_thread::get_id() == thread_ && Clock::now() >= next_check_) {
    // Only the main thread handles signals. Another might never come back from taking the GIL, and
    // would leave its team at work while the process ends.
    if (gettid() == getpid()) CallBack(HandleSignals).IgnoreError();
    next_check_ = Clock::now() + kSignalPeriod;
  }
  return cancelled_ || PythonHasExited();
}

nb::object ToText(absl::string_view text) {
  return nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

void Raise(const absl::Status& status) {
  if (status.ok()) return;
  PyObject* errors = nullptr;
  EnterPython([&] { errors = PyImport_ImportModule("feint._errors"); });
  if (errors == nullptr) throw nb::python_error();
  const nb::object raise_status = nb::steal(errors).attr("raise_status");
  CallPython(raise_status, nb::int_(status.raw_code()), ToText(status.message()));
}

}  // namespace feint::engine
