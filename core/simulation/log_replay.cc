#include "core/simulation/log_replay.h"

#include <algorithm>
#include <cmath>

#include "core/errors/status_macros.h"

namespace feint {

LogReplay::LogReplay(const Problem& problem, const Eigen::VectorXd& parameters,
                     const std::vector<double>& sensor_stddevs, const v1::Path& path)
    : problem_(problem),
      scenario_(*problem.scenario),
      layout_(scenario_),
      parameters_(parameters),
      sensor_stddevs_(sensor_stddevs),
      path_(path) {
  for (Eigen::Index i = 0; i < layout_.parameters; ++i)
    problem_.parameters[scenario_.uncertain[i].index] = parameters[i];
  StartAt(0);
}

Measurement LogReplay::MeasurementAt(int row) const {
  std::vector<double> values(layout_.states, kNaN);
  if (row < path_.states_size()) std::ranges::copy(path_.states(row).values(), values.begin());
  Measurement measurement(problem_, values);
  for (Eigen::Index i = 0; i < layout_.states; ++i) {
    if (sensor_stddevs_[i] > 0 && !std::isnan(values[i]))
      measurement.variances[i] = sensor_stddevs_[i] * sensor_stddevs_[i];
  }
  return measurement;
}

void LogReplay::HoldParameters() {
  for (Eigen::Index i = 0; i < layout_.parameters; ++i)
    belief_->Reset(layout_.first_parameter + i, parameters_[i], 0);
}

void LogReplay::StartAt(int row) {
  const Measurement measurement = MeasurementAt(row);
  belief_.reset();
  if (measurement.values.array().isNaN().all()) return;
  const auto step = static_cast<int>(path_.step()) + row;
  TimedState at{step, problem_.EndFrom(step)};
  for (const double value : measurement.values) at.state.push_back(std::isnan(value) ? 0 : value);
  Evaluator evaluator = problem_.MakeEvaluator(scenario_.graph, at);
  memory_ = scenario_.initial_memory.Evaluate(evaluator);
  belief_ = Belief::Initial(problem_, measurement, memory_);
  HoldParameters();
}

void LogReplay::TakeStateOf(int row) {
  if (belief_) belief_->ResetToMeasurement(MeasurementAt(row));
}

absl::StatusOr<std::optional<FilterStep>> LogReplay::StepTo(int row, bool measured) {
  const auto& action = row <= path_.actions_size() ? path_.actions(row - 1).values()
                                                   : v1::Vector::default_instance().values();
  const auto step = static_cast<int>(path_.step()) + row - 1;
  absl::StatusOr<TimedState> from = TimedState{step, problem_.EndFrom(step), state(), memory_};
  if (belief_ && scenario_.estimator.reads_call_start) from = problem_.Restart(*std::move(from));
  std::optional<FilterStep> result;
  if (belief_ && from.ok() && !action.empty()) {
    Transition transition(problem_, *std::move(from), std::span(action.data(), action.size()));
    // In the row past the last, nothing is measured.
    const Measurement measurement = MeasurementAt(measured ? row : path_.states_size());
    FEINT_ASSIGN_OR_RETURN(result, Filter(transition, *belief_, measurement));
    memory_ = transition.NextMemory(*belief_);
  }
  if (result) {
    belief_ = result->updated;
    HoldParameters();
  } else {
    StartAt(row);
  }
  return result;
}

std::vector<double> LogReplay::state() const {
  std::vector<double> state(layout_.states, kNaN);
  if (belief_) std::copy_n(belief_->mean.data(), layout_.states, state.begin());
  return state;
}

}  // namespace feint
