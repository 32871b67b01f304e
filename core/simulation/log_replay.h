#ifndef FEINT_CORE_SIMULATION_LOG_REPLAY_H_
#define FEINT_CORE_SIMULATION_LOG_REPLAY_H_

#include <optional>
#include <vector>

#include "core/estimation/kalman_filter.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Filters the state along a logged path, with the uncertain parameters held at given values.
class LogReplay {
 public:
  // `sensor_stddevs` is by state, and NaN leaves the scenario's own. The rows of the path are empty
  // or whole, with NaN for what was not logged. The references must outlive this.
  LogReplay(const Problem& problem, const Eigen::VectorXd& parameters,
            const std::vector<double>& sensor_stddevs, const v1::Path& path);

  // Forgets all before this row, and starts from its measurement, if it has one.
  void StartAt(int row);

  // Moves on to `row`, from the one before. Where that step cannot be predicted it starts afresh,
  // and the result is empty. Without `measured`, the row's own state is not looked at.
  absl::StatusOr<std::optional<FilterStep>> StepTo(int row, bool measured = true);

  // Puts the state where this row has it, and keeps the memory.
  void TakeStateOf(int row);

  Measurement MeasurementAt(int row) const;

  // NaN until it has started.
  std::vector<double> state() const;

 private:
  void HoldParameters();

  Problem problem_;
  const CompiledScenario& scenario_;
  const BeliefLayout layout_;
  const Eigen::VectorXd parameters_;
  const std::vector<double>& sensor_stddevs_;
  const v1::Path& path_;
  std::optional<Belief> belief_;
  std::vector<double> memory_;
};

}  // namespace feint

#endif  // FEINT_CORE_SIMULATION_LOG_REPLAY_H_
