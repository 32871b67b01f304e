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
std::atomic<int> calls = 0;
int forks_during_calls = 0;

void NoteFork() {
  const int own = current_call != nullptr ? 1 : 0;
  if (calls.exchange(own) > own) ++forks_during_calls;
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
class PythonCall::CallbackSimulator : public Simulator {
 public:
  void Step(int step, size_t count, std::span<double> states,
            std::span<const double> actions) override {
    if (current_call == nullptr)
      throw std::logic_error("a Python simulator was called from another thread");
    const absl::Status status = current_call->CallBack([&] {
      const auto next = nb::cast<nb::bytes>(CallPython(
          current_call->step_, nb::bytearray(states.data(), states.size_bytes()),
          nb::bytearray(actions.data(), actions.size_bytes()), nb::int_(count), nb::int_(step)));
      std::memcpy(states.data(), next.data(), std::min(next.size(), states.size_bytes()));
    });
    if (!status.ok()) throw std::runtime_error("the simulator has raised an exception");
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
  // The kernel's memory belongs to its thread, and is in use.
  if (current_call != nullptr)
    Raise(absl::FailedPreconditionError(
        "a simulator or a signal handler cannot call an engine that its own thread is in"));
  absl::Status status;
  current_call = this;
  ++calls;
  thread_state_ = ReleaseGil();
  try {
    status = work();
  } catch (...) {
    status = StatusOfCurrentException();
  }
  RetakeGil(thread_state_);
  --calls;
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
