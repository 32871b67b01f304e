// Lets Python exit while daemon threads are inside the engine.
#ifndef FEINT_CLIENT_ENGINE_PYTHON_EXIT_H_
#define FEINT_CLIENT_ENGINE_PYTHON_EXIT_H_

#include <nanobind/nanobind.h>

#include "absl/functional/function_ref.h"

namespace feint::engine {

namespace nb = nanobind;

// Makes Python's exit end the work of other threads, and wait for it, before the process destroys
// the static objects that the work uses. Call it once, with the GIL.
void EndWorkAtExit();

// Whether Python has exited, so that work must end.
bool PythonHasExited();

// Runs C functions of Python's that may take the GIL, as all do that can run Python code.
//
// While Python before 3.14 exits, it ends any other thread that takes the GIL, by unwinding its
// stack. C++ frames would then abort, or release objects without the GIL. Such a thread sleeps here
// until the process ends, as it does in later Pythons. So `enter` must own nothing, and not throw.
void EnterPython(absl::FunctionRef<void()> enter);

// `function(arguments...)` by way of EnterPython. Throws Python's exception.
template <typename... Objects>
nb::object CallPython(nb::handle function, const Objects&... arguments) {
  PyObject* result = nullptr;
  EnterPython(
      [&] { result = PyObject_CallFunctionObjArgs(function.ptr(), arguments.ptr()..., nullptr); });
  if (result == nullptr) throw nb::python_error();
  return nb::steal(result);
}

// Gives the GIL up to do work that the exit waits for, and takes it back on the same thread.
PyThreadState* ReleaseGil();
void RetakeGil(PyThreadState* state);

}  // namespace feint::engine

#endif  // FEINT_CLIENT_ENGINE_PYTHON_EXIT_H_
