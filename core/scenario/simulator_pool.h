#ifndef FEINT_CORE_SCENARIO_SIMULATOR_POOL_H_
#define FEINT_CORE_SCENARIO_SIMULATOR_POOL_H_

#include <atomic>
#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/host/mutex.h"
#include "feint/simulator.h"

namespace feint {

// Lets any number of threads step one scenario's simulator, by lending each an instance.
class SimulatorPool {
 public:
  // Makes the first instance, which checks the configuration. `scenario` must outlive the pool.
  static absl::StatusOr<std::unique_ptr<SimulatorPool>> Create(const v1::Scenario& scenario,
                                                               const Simulators& simulators);

  // As Simulator::Step. If no further instance can be made, waits for one to come back.
  void Step(int step, size_t count, std::span<double> states, std::span<const double> actions);

  // How long one row's step has lately taken. Infinite until there has been one.
  double SecondsPerRow() const;

  bool wants_large_batches() const { return wants_large_batches_; }

 private:
  SimulatorPool(const v1::Scenario& scenario, SimulatorFactory factory,
                std::unique_ptr<Simulator> first);

  std::unique_ptr<Simulator> Borrow();
  std::unique_ptr<Simulator> TakeIdle() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const v1::Scenario& scenario_;
  const SimulatorFactory factory_;
  const bool wants_large_batches_;
  std::atomic<double> seconds_per_row_ = INFINITY;
  Mutex mutex_;
  ConditionVariable returned_;
  std::vector<std::unique_ptr<Simulator>> idle_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_SIMULATOR_POOL_H_
