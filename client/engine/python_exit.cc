#include "client/engine/python_exit.h"

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"

namespace feint::engine {
namespace {

// Compiling a scenario cannot be cancelled, and reading one from a pipe may never end.
constexpr std::chrono::seconds kLongestWaitAtExit{10};
constexpr std::chrono::milliseconds kPollPeriodAtExit{1};

std::atomic<bool> python_has_exited = false;
std::atomic<int> working_threads = 0;

void EndWork() {
  python_has_exited = true;
  const auto until = std::chrono::steady_clock::now() + kLongestWaitAtExit;
  while (working_threads > 0 && std::chrono::steady_clock::now() < until)
    std::this_thread::sleep_for(kPollPeriodAtExit);
}

}  // namespace

void EndWorkAtExit() {
  python_has_exited = false;  // a program that embeds Python may start it again
  // This runs after the handlers of the module atexit, which may still need the engine.
  Py_AtExit(EndWork);
  pthread_atfork(nullptr, nullptr, [] { working_threads = 0; });
}

bool PythonHasExited() { return python_has_exited; }

void EnterPython(absl::FunctionRef<void()> enter) {
  absl::Cleanup sleep_if_unwound = [] {
    for (;;) pause();
  };
  enter();
  std::move(sleep_if_unwound).Cancel();
}

PyThreadState* ReleaseGil() {
  ++working_threads;
  return PyEval_SaveThread();
}

void RetakeGil(PyThreadState* state) {
  --working_threads;
  EnterPython([state] { PyEval_RestoreThread(state); });
}

}  // namespace feint::engine
