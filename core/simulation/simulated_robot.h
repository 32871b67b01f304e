#ifndef FEINT_CORE_SIMULATION_SIMULATED_ROBOT_H_
#define FEINT_CORE_SIMULATION_SIMULATED_ROBOT_H_

#include <memory>
#include <span>
#include <vector>

#include "core/scenario/plant.h"
#include "feint/host/episodes.h"

namespace feint {

// The true robot of one episode. It has its own parameters and its own draw of the random world,
// and optionally sensor and process noise.
class SimulatedRobot {
 public:
  // `problem` is the controller's, with the episode's seed.
  static absl::StatusOr<std::unique_ptr<SimulatedRobot>> Create(const Problem& problem,
                                                                const EpisodeOptions& options);

  // Goes on with other parameters or surroundings. Its uncertain parameters keep their true values.
  absl::Status Change(const Problem& problem, const EpisodeOptions& options);

  Plant& plant() { return *plant_; }

  // The current state as the sensors give it. One that is not measured stays at its first value.
  const std::vector<double>& measured() const { return measured_; }
  bool IsMeasured(size_t state) const { return sensor_noise_[state] < kInfinity; }

  // By CompiledScenario::uncertain.
  std::vector<double> TrueParameters() { return plant_->Evaluate(true_parameters_); }

  absl::Status Advance(std::span<const double> action);

 private:
  SimulatedRobot(Problem problem, bool noisy) : problem_(std::move(problem)), noisy_(noisy) {}

  // A standard normal for each state.
  std::vector<double> Noise(int path) const;
  void Measure();

  Problem problem_;
  const bool noisy_;
  std::optional<Plant> plant_;
  Formulas true_parameters_;
  std::vector<double> sensor_noise_;
  std::vector<double> measured_;
};

}  // namespace feint

#endif  // FEINT_CORE_SIMULATION_SIMULATED_ROBOT_H_
