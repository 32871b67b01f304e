#ifndef FEINT_CORE_CONTROL_RICCATI_LINEAR_QUADRATIC_H_
#define FEINT_CORE_CONTROL_RICCATI_LINEAR_QUADRATIC_H_

#include <Eigen/Core>
#include <vector>

#include "absl/status/statusor.h"
#include "core/scenario/problem.h"

namespace feint {

// Recognises a linear-quadratic-Gaussian problem in a scenario's expressions, and reads off its
// coefficients. They are in terms of
//
//   y = (1, x - x₀, z, ω),
//
// where z is the reference's standard noise and ω the disturbances, each scaled to mean 0 and
// variance 1. Measuring the state from the start x₀ keeps large coordinates from cancelling.
class LinearQuadratic {
 public:
  struct Step {
    Eigen::MatrixXd action;    // u = action × y
    Eigen::MatrixXd dynamics;  // (1, x' - x₀) = dynamics × y
    Eigen::MatrixXd cost;      // C = yᵀ cost y, symmetric
  };

  // Refuses any other scenario, with the offending expression. The scenario must outlive this.
  static absl::StatusOr<LinearQuadratic> Recognize(const CompiledScenario& scenario);

  // Both take x₀ and the time from `at`.
  Step StepAt(const Problem& problem, const TimedState& at) const;
  Eigen::MatrixXd TerminalCostAt(const Problem& problem, const TimedState& at) const;

  // Whether steps differ.
  bool timed() const { return timed_; }

 private:
  class Expansion;

  explicit LinearQuadratic(const CompiledScenario& scenario);

  const CompiledScenario* scenario_;
  Graph graph_;
  std::vector<int> degrees_;  // by node: 0, 1, 2, or more for anything else
  Nodes variances_;           // of the disturbances
  Nodes constants_;           // the nodes of degree 0
  bool timed_ = false;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_RICCATI_LINEAR_QUADRATIC_H_
