#include "core/estimation/kalman_filter.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "core/errors/status_macros.h"
#include "core/work/work.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostIterations = 4;

// The model is linearised again if a parameter has moved by this share of its standard deviation,
// or if that has shrunk by this share.
constexpr double kRelineariseShare = 0.2;

// Slopes are taken over at least this share of the spread before the measurement.
constexpr double kNarrowestProbe = 0.01;

// An error within this many radians of a multiple of 2π is taken for a wrapped angle.
constexpr double kNearWholeTurns = 1;

// Projects the mean onto the parameters' bounds, in the metric of the covariance. Each round
// conditions the belief on one parameter being at its bound, which also moves correlated entries.
void KeepWithinBounds(const CompiledScenario& scenario, Belief& belief) {
  const BeliefLayout layout(scenario);
  const auto excess = [&](Index entry) {
    const UncertainParameter& law = scenario.uncertain[entry - layout.first_parameter];
    return belief.mean[entry] - std::clamp(belief.mean[entry], law.min, law.max);
  };
  MatrixXd free = belief.covariance;  // given the parameters that are held at a bound
  for (Index round = 0; round < layout.parameters; ++round) {
    Index entry = layout.first_parameter;
    while (entry < layout.size && !(excess(entry) != 0 && free(entry, entry) > 0)) ++entry;
    if (entry == layout.size) break;
    const VectorXd pull = free.col(entry) / free(entry, entry);
    belief.mean -= pull * excess(entry);
    free -= pull * free.row(entry).eval();
    free(entry, entry) = 0;
  }
  for (Index entry = layout.first_parameter; entry < layout.size; ++entry) {
    const UncertainParameter& law = scenario.uncertain[entry - layout.first_parameter];
    belief.mean[entry] = std::clamp(belief.mean[entry], law.min, law.max);
  }
}

bool ParametersChanged(const BeliefLayout& layout, const Belief& from, const Belief& to) {
  for (Index entry = layout.first_parameter; entry < layout.size; ++entry) {
    const double change = std::max(std::abs(to.mean[entry] - from.mean[entry]),
                                   from.Stddev(entry) - to.Stddev(entry));
    if (change > kRelineariseShare * from.Stddev(entry)) return true;
  }
  return false;
}

struct FilterPass {
  FilterStep step;
  Belief smoothed;  // the belief before the step, given the measurement
};

FilterPass PredictAndUpdate(const LinearStep& model, const VectorXd& point, const Belief& before,
                            const Measurement& measurement) {
  const Index size = point.size();
  const Index states = measurement.values.size();
  const MatrixXd cross = before.covariance * model.jacobian.transpose();
  Belief predicted{model.value + model.jacobian * (before.mean - point),
                   model.jacobian * cross + model.noise};

  // A state that was not measured gets an empty row of H.
  MatrixXd observation = MatrixXd::Zero(states, size);
  VectorXd sensor_variances = VectorXd::Ones(states);
  VectorXd errors = VectorXd::Zero(states);
  VectorXd spreads = VectorXd::Constant(states, kInfinity);
  for (Index i = 0; i < states; ++i) {
    if (!measurement.Has(i)) continue;
    observation(i, i) = 1;
    sensor_variances[i] = measurement.variances[i];
    spreads[i] =
        std::sqrt(predicted.covariance(i, i) + sensor_variances[i] + model.tail_variances[i]);
    const double error = measurement.values[i] - predicted.mean[i];
    errors[i] = spreads[i] < kNearWholeTurns ? UnwrapError(error, kNearWholeTurns) : error;
    predicted.mean[i] += error - errors[i];
  }
  const MatrixXd observed_covariance = observation * predicted.covariance;
  const Eigen::LDLT<MatrixXd> innovation(observed_covariance * observation.transpose() +
                                         MatrixXd(sensor_variances.asDiagonal()));
  const MatrixXd gain = innovation.solve(observed_covariance).transpose();
  const MatrixXd observed_cross = observation * cross.transpose();
  const MatrixXd smoother_gain = innovation.solve(observed_cross).transpose();

  // Joseph's form, which stays positive for an exact sensor.
  const MatrixXd kept = MatrixXd::Identity(size, size) - gain * observation;
  const MatrixXd covariance = kept * predicted.covariance * kept.transpose() +
                              gain * sensor_variances.asDiagonal() * gain.transpose();
  Belief updated{predicted.mean + gain * errors, (covariance + covariance.transpose()) / 2};
  Belief smoothed{before.mean + smoother_gain * errors,
                  before.covariance - smoother_gain * observed_cross};
  constexpr size_t kProducts = 10;  // of matrices, above
  CountWork(kProducts * size * size * size / 4);
  return {{std::move(predicted), std::move(updated), std::move(errors), std::move(spreads)},
          std::move(smoothed)};
}

}  // namespace

absl::StatusOr<std::optional<FilterStep>> Filter(Transition& transition, const Belief& before,
                                                 const Measurement& measurement) {
  const CompiledScenario& scenario = transition.scenario();
  std::optional<FilterStep> result;
  Belief about = before;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    FEINT_ASSIGN_OR_RETURN(const LinearStep model, transition.Linearise(about));
    auto [step, smoothed] = PredictAndUpdate(model, about.mean, before, measurement);
    if (!step.updated.mean.allFinite() || !step.updated.covariance.allFinite()) break;
    KeepWithinBounds(scenario, step.updated);
    result = std::move(step);
    if (!ParametersChanged(BeliefLayout(scenario), about, smoothed)) break;
    KeepWithinBounds(scenario, smoothed);
    smoothed.covariance.diagonal() = smoothed.covariance.diagonal().cwiseMax(
        kNarrowestProbe * kNarrowestProbe * before.covariance.diagonal());
    about = std::move(smoothed);
  }
  return result;
}

}  // namespace feint
