#ifndef FEINT_CLIENT_ENGINE_SHARED_STEPS_H_
#define FEINT_CLIENT_ENGINE_SHARED_STEPS_H_

#include "absl/functional/function_ref.h"
#include "client/engine/python_call.h"

namespace feint::engine {

// Runs work(0) to work(count - 1), each on a thread of its own and up to `threads` at a time, and
// merges their calls of the Python simulator. Once every unfinished worker is waiting for the
// simulator, this thread makes one call for all those that are at the same time step. It serves the
// time steps in rising order and then starts over, so that workers that are ahead are caught up
// with.
//
// It must be called from within call.Run. `work` must not throw.
void RunWithSharedSteps(PythonCall& call, int count, int threads,
                        absl::FunctionRef<void(int)> work);

}  // namespace feint::engine

#endif  // FEINT_CLIENT_ENGINE_SHARED_STEPS_H_
