#include "core/estimation/belief.h"

#include <algorithm>
#include <cmath>

namespace feint {

Measurement::Measurement(const Problem& problem, std::span<const double> state)
    : values(Eigen::VectorXd::Map(state.data(), std::ssize(state))), variances(values.size()) {
  // A state with no sensor noise gets this relative error, since it may have been rounded to float.
  constexpr double kRounding = 1e-7;
  const CompiledScenario& scenario = *problem.scenario;
  Evaluator evaluator =
      problem.MakeEvaluator(scenario.graph, {.state = {state.begin(), state.end()}});
  const std::vector<double> stddevs = scenario.estimator.sensor_noise.Evaluate(evaluator);
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    const double stddev = stddevs[i] > 0 ? stddevs[i] : kRounding * (1 + std::abs(values[i]));
    variances[i] = std::isnan(values[i]) ? kInfinity : stddev * stddev;
  }
}

Belief Belief::Initial(const Problem& problem, const Measurement& measurement,
                       std::span<const double> memory) {
  const CompiledScenario& scenario = *problem.scenario;
  const BeliefLayout layout(scenario);
  Belief belief{Eigen::VectorXd(layout.size), Eigen::MatrixXd::Zero(layout.size, layout.size)};
  Eigen::Index entry = 0;
  for (const double given : measurement.values) {
    const double value = std::isnan(given) ? 0 : given;
    belief.Reset(entry++, value, std::max(value * value, 1.0));
  }
  for (const size_t hidden : scenario.estimator.hidden_memory)
    belief.Reset(entry++, memory[hidden], 0);
  for (size_t i = 0; i < scenario.uncertain.size(); ++i) {
    belief.Reset(entry++, problem.parameters[scenario.uncertain[i].index],
                 std::pow(problem.parameter_stddevs[i], 2));
  }
  belief.ResetToMeasurement(measurement);
  return belief;
}

double Belief::Stddev(Eigen::Index entry) const {
  return std::sqrt(std::max(covariance(entry, entry), 0.0));
}

void Belief::Reset(Eigen::Index entry, double value, double variance) {
  mean[entry] = value;
  covariance.row(entry).setZero();
  covariance.col(entry).setZero();
  covariance(entry, entry) = variance;
}

void Belief::ResetToMeasurement(const Measurement& measurement) {
  for (Eigen::Index i = 0; i < measurement.values.size(); ++i) {
    if (measurement.Has(i)) Reset(i, measurement.values[i], measurement.variances[i]);
  }
}

}  // namespace feint
