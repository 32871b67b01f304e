#include "core/simulation/simulated_robot.h"

#include "core/control/draws.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Of the plant's stream at each step. Path 0 is the reference's noise.
constexpr int kProcessNoisePath = 1;
constexpr int kSensorNoisePath = 2;

// The real world, with some uncertain parameters overridden. `fixed` has their columns and values.
World WorldWith(const Problem& problem, const std::vector<std::pair<size_t, double>>& fixed) {
  return [real = RealWorld(problem), fixed, row = std::vector<double>()](int steps) mutable {
    const std::span<const double> drawn = real(steps);
    row.assign(drawn.begin(), drawn.end());
    for (const auto& [column, value] : fixed) row[column] = value;
    return std::span<const double>(row);
  };
}

// The controller's problem, with the plant's own values of the parameters that are not uncertain.
absl::StatusOr<Problem> ProblemOfPlant(Problem problem, const EpisodeOptions& options) {
  Named<double> known(options.plant.begin(), options.plant.end());
  for (const UncertainParameter& uncertain : problem.scenario->uncertain)
    known.erase(uncertain.name);
  FEINT_RETURN_IF_ERROR(problem.SetParameters("plant", known));
  return problem;
}

}  // namespace

absl::StatusOr<std::unique_ptr<SimulatedRobot>> SimulatedRobot::Create(
    const Problem& problem, const EpisodeOptions& options) {
  const CompiledScenario& scenario = *problem.scenario;
  if (options.noisy && !scenario.has_estimator())
    return FieldError("noisy", "the scenario has no estimator, which says what the noise is");

  // An uncertain parameter may be given a value outside its bounds, to see what comes of that.
  std::vector<std::pair<size_t, double>> fixed;
  for (size_t i = 0; i < scenario.uncertain.size(); ++i) {
    const std::string& name = scenario.uncertain[i].name;
    if (!options.plant.contains(name)) continue;
    const double value = options.plant.at(name);
    if (!std::isfinite(value))
      return FieldError(Keyed("plant", name), "must be finite, not ", value);
    fixed.emplace_back(scenario.disturbance_noise.shape().size() + i, value);
  }
  FEINT_ASSIGN_OR_RETURN(Problem own, ProblemOfPlant(problem, options));

  std::unique_ptr<SimulatedRobot> robot(new SimulatedRobot(std::move(own), options.noisy));
  FEINT_ASSIGN_OR_RETURN(const TimedState start, robot->problem_.Start(options.request.state()));
  Plant& plant = robot->plant_.emplace(robot->problem_, start);
  plant.Enter(WorldWith(robot->problem_, fixed));
  robot->true_parameters_ = {scenario.graph, scenario.actual_parameters};
  robot->sensor_noise_ = plant.Evaluate(scenario.estimator.sensor_noise);
  robot->measured_ = start.state;
  robot->Measure();
  return robot;
}

absl::Status SimulatedRobot::Change(const Problem& problem, const EpisodeOptions& options) {
  FEINT_ASSIGN_OR_RETURN(problem_, ProblemOfPlant(problem, options));
  FEINT_RETURN_IF_ERROR(plant().AdoptChangedProblem());
  sensor_noise_ = plant().Evaluate(problem_.scenario->estimator.sensor_noise);
  return absl::OkStatus();
}

std::vector<double> SimulatedRobot::Noise(int path) const {
  const StreamKey key = StreamOf(problem_, plant_->current().step, StreamPurpose::kPlant);
  NoiseShape shape;
  shape.normal = measured_.size();
  return PathNoise(key, path, shape, 1);
}

void SimulatedRobot::Measure() {
  const std::vector<double>& state = plant_->current().state;
  if (!noisy_) {
    measured_ = state;
    return;
  }
  const std::vector<double> noise = Noise(kSensorNoisePath);
  for (size_t i = 0; i < state.size(); ++i) {
    if (IsMeasured(i)) measured_[i] = state[i] + sensor_noise_[i] * noise[i];
  }
}

absl::Status SimulatedRobot::Advance(std::span<const double> action) {
  const std::vector<double> stddevs = noisy_ ? plant_->ProcessNoise(action) : std::vector<double>();
  FEINT_RETURN_IF_ERROR(plant_->Advance(action));
  if (noisy_) {
    TimedState moved = plant_->current();
    const std::vector<double> noise = Noise(kProcessNoisePath);
    for (size_t i = 0; i < noise.size(); ++i) {
      moved.state[i] += stddevs[i] * noise[i];
      if (std::isfinite(moved.state[i])) continue;
      return absl::FailedPreconditionError(absl::StrCat(
          "estimator.process_noise.", problem_.scenario->state_names[i], " is ", stddevs[i]));
    }
    plant_->MoveTo(std::move(moved));
  }
  Measure();
  return absl::OkStatus();
}

}  // namespace feint
