#ifndef FEINT_CLIENT_ENGINE_PYTHON_CALL_H_
#define FEINT_CLIENT_ENGINE_PYTHON_CALL_H_

#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <span>
#include <string>
#include <thread>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "feint/call_options.h"
#include "feint/simulator.h"

namespace feint::engine {

namespace nb = nanobind;

// The arguments of Simulator::Step.
struct SimulatorRows {
  int step;
  size_t count;
  std::span<double> states;
  std::span<const double> actions;
};

// One call from Python into Feint. It is the Scheduler of all that call's work, and cancels the
// work once Python has raised an exception: in a signal handler, as for Ctrl-C, or in a callback.
// Python's exit cancels it too.
class PythonCall : public Scheduler {
 public:
  // `step` is None, or steps the model's simulator as feint._simulator describes.
  explicit PythonCall(nb::handle step) : step_(step) {}

  // Runs `work` without the GIL. Raises Python's own exception if there was one, and otherwise a
  // status that is not OK as a FeintError.
  void Run(absl::FunctionRef<absl::Status()> work);

  // From within `work`, on its thread: runs `callback` with the GIL. CANCELLED if it raises.
  // It must run any Python code through CallPython.
  absl::Status CallBack(absl::FunctionRef<void()> callback);

  // From within `work`, on its thread: calls `step`. False if it raises.
  bool StepSimulator(const SimulatorRows& rows);

  // For a thread that is in no call: from now on, its steps of a Python simulator go to `step`.
  static void RedirectSimulator(std::function<bool(const SimulatorRows&)> step);

  int Acquire(int wanted) override { return Interrupted() ? 0 : wanted; }
  bool Interrupted() override;

  // A simulator that calls the `step` of whichever call its thread is in.
  static absl::StatusOr<std::unique_ptr<Simulator>> MakeSimulator(const v1::Scenario& scenario);

 private:
  class CallbackSimulator;
  using Clock = std::chrono::steady_clock;

  // How often Python's signal handlers are run. That takes the GIL, which may mean waiting for
  // another thread, so a call shorter than this never does it.
  static constexpr std::chrono::milliseconds kSignalPeriod{100};

  const nb::handle step_;
  const std::thread::id thread_ = std::this_thread::get_id();
  Clock::time_point next_check_ = Clock::now() + kSignalPeriod;
  PyThreadState* thread_state_ = nullptr;  // while the GIL is released
  std::exception_ptr raised_;
  std::atomic<bool> cancelled_ = false;
};

// How often this process or its ancestors were forked while another thread was in a PythonCall.
int ForksDuringCalls();

// Raises a FeintError unless the status is OK. Needs the GIL.
void Raise(const absl::Status& status);

template <typename Message>
Message Decode(const nb::bytes& bytes) {
  Message message;
  if (!message.ParseFromArray(bytes.c_str(), static_cast<int>(bytes.size())))
    Raise(absl::InvalidArgumentError("the bytes are not a " + message.GetTypeName()));
  return message;
}

inline nb::bytes Encode(const google::protobuf::MessageLite& message) {
  const std::string bytes = message.SerializeAsString();
  return nb::bytes(bytes.data(), bytes.size());
}

// Text that may hold a file's name, and so any bytes.
nb::object ToText(absl::string_view text);

}  // namespace feint::engine

#endif  // FEINT_CLIENT_ENGINE_PYTHON_CALL_H_
