#include "client/engine/python_call.h"

#include <nanobind/ndarray.h>
#include <pthread.h>

#include <algorithm>
#include <stdexcept>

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
      using Rows = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
      const auto next = nb::cast<Rows>(
          current_call->step_(nb::bytearray(states.data(), states.size_bytes()),
                              nb::bytearray(actions.data(), actions.size_bytes()), count, step));
      std::copy_n(next.data(), std::min(next.size(), states.size()), states.data());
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
  try {
    const nb::gil_scoped_release release;
    status = work();
  } catch (...) {
    status = StatusOfCurrentException();
  }
  --calls;
  current_call = nullptr;
  if (raised_ != nullptr) std::rethrow_exception(raised_);
  Raise(status);
}

absl::Status PythonCall::CallBack(absl::FunctionRef<void()> callback) {
  if (!cancelled_) {
    const nb::gil_scoped_acquire acquire;
    try {
      callback();
      return absl::OkStatus();
    } catch (...) {
      raised_ = std::current_exception();
      cancelled_ = true;
    }
  }
  return absl::CancelledError("Python has raised an exception");
}

bool PythonCall::Interrupted() {
  if (std::this_thread::get_id() == thread_ && Clock::now() >= next_check_) {
    CallBack([] {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
    }).IgnoreError();
    next_check_ = Clock::now() + kSignalPeriod;
  }
  return cancelled_;
}

nb::object ToText(absl::string_view text) {
  return nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

void Raise(const absl::Status& status) {
  if (status.ok()) return;
  nb::module_::import_("feint._errors")
      .attr("raise_status")(status.raw_code(), ToText(status.message()));
}

}  // namespace feint::engine
