#ifndef FEINT_HOST_SHARED_SIMULATOR_H_
#define FEINT_HOST_SHARED_SIMULATOR_H_

namespace feint {

// Declares that this thread's simulator steps are batched with those of other calls: `calls` in
// all, its own included. Each step then takes that many times as long, and deadlines allow for it.
void ShareSimulatorSteps(int calls);

}  // namespace feint

#endif  // FEINT_HOST_SHARED_SIMULATOR_H_
