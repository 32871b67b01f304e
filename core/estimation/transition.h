#ifndef FEINT_CORE_ESTIMATION_TRANSITION_H_
#define FEINT_CORE_ESTIMATION_TRANSITION_H_

#include <span>
#include <vector>

#include "core/estimation/belief.h"

namespace feint {

// One step of a belief's entries z, near a point p: z′ = value + jacobian (z - p) + noise.
struct LinearStep {
  Eigen::VectorXd value;
  Eigen::MatrixXd jacobian;

  // The covariance of the disturbances' effect, the process noise, the parameters' drift, and what
  // the linearisation leaves out.
  Eigen::MatrixXd noise;

  // By state: the further variance that covers the disturbances' rare extremes.
  Eigen::VectorXd tail_variances;
};

// The scenario's step from one state with one action, as a function of what is not known. For one
// thread at a time.
class Transition {
 public:
  // `from` gives the time and the memory that is known. It has its StartValues if the scenario's
  // step reads them. The problem must outlive this.
  Transition(const Problem& problem, TimedState from, std::span<const double> action);

  // Slopes are taken over one standard deviation of `about` each way, within the parameters'
  // bounds, so a kink or a simulator needs no derivative. Where the model gives no number, neither
  // does the result. It fails only if the call is interrupted.
  absl::StatusOr<LinearStep> Linearise(const Belief& about);

  // The memory after the step, of which only CompiledScenario::estimator.read_memory has moved on.
  std::vector<double> NextMemory(const Belief& at);

  const CompiledScenario& scenario() const { return scenario_; }

 private:
  void MoveTo(const Eigen::Ref<const Eigen::VectorXd>& point);

  // Each column has a belief's entries and then a change to each disturbance. The result has the
  // next states and hidden memory.
  absl::StatusOr<Eigen::MatrixXd> Step(const Eigen::MatrixXd& points);

  const Problem& problem_;
  const CompiledScenario& scenario_;
  const BeliefLayout layout_;
  const TimedState from_;
  const std::vector<double> action_;
  Evaluator evaluator_;
};

// Removes the multiple of 2π that wrapping adds to the error of an angle, if what is left is under
// `tolerance`. Any other error is returned unchanged.
double UnwrapError(double error, double tolerance);

}  // namespace feint

#endif  // FEINT_CORE_ESTIMATION_TRANSITION_H_
