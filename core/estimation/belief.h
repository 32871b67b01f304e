#ifndef FEINT_CORE_ESTIMATION_BELIEF_H_
#define FEINT_CORE_ESTIMATION_BELIEF_H_

#include <Eigen/Core>
#include <span>

#include "core/scenario/problem.h"

namespace feint {

// Where each unknown stands in a belief: the states, the hidden memory, and then the uncertain
// parameters.
struct BeliefLayout {
  explicit BeliefLayout(const CompiledScenario& scenario)
      : states(std::ssize(scenario.state)),
        first_parameter(states + std::ssize(scenario.estimator.hidden_memory)),
        parameters(std::ssize(scenario.uncertain)),
        size(first_parameter + parameters) {}

  Eigen::Index states;
  Eigen::Index first_parameter;
  Eigen::Index parameters;
  Eigen::Index size;
};

// A measurement of the state. An entry that was not measured has an infinite variance.
struct Measurement {
  // With the scenario's sensor noise. A value that is NaN was not measured.
  Measurement(const Problem& problem, std::span<const double> state);

  bool Has(Eigen::Index state) const { return variances[state] < kInfinity; }

  Eigen::VectorXd values;
  Eigen::VectorXd variances;
};

// The estimator's Gaussian over the unknowns, in the order of BeliefLayout.
struct Belief {
  // From one measurement, the memory at its start, and the problem's parameters. A state that is
  // not measured starts at the value given, with an error of that size, and at least 1.
  static Belief Initial(const Problem& problem, const Measurement& measurement,
                        std::span<const double> memory);

  double Stddev(Eigen::Index entry) const;

  // Sets one entry's mean and variance, and clears its covariances with the others.
  void Reset(Eigen::Index entry, double value, double variance);

  // Resets each measured state to its measurement, with the sensor's variance.
  void ResetToMeasurement(const Measurement& measurement);

  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
};

}  // namespace feint

#endif  // FEINT_CORE_ESTIMATION_BELIEF_H_
