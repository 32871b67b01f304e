#ifndef FEINT_CORE_SUPERVISOR_PATH_VALUES_H_
#define FEINT_CORE_SUPERVISOR_PATH_VALUES_H_

#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "core/control/solvers.h"
#include "core/supervisor/distributions.h"

namespace feint {

// The optimal value along logged paths, by the problem's method if that has values of its own, and
// otherwise from reference paths. The arguments must outlive this. For one thread at a time.
class PathValues {
 public:
  PathValues(const Problem& problem, const Solvers& solvers, Executor& executor, Warnings& warnings)
      : problem_(problem), solvers_(solvers), executor_(executor), warnings_(warnings) {}

  // J, which is the terminal cost where the path has stopped.
  absl::StatusOr<ValueEstimate> At(const TimedState& at);

  // ρ(x, u) = C(x, u) + E J(x′). It is infinite for an action that makes the path invalid.
  absl::StatusOr<double> OfAction(const TimedState& at, std::span<const double> action);

  // ρ of the action that a row of noise gives, and then of `rivals` fresh draws of the reference.
  // For standard noise all are exchangeable, however rough the values are.
  absl::StatusOr<std::vector<double>> OfNoiseAndRivals(const TimedState& at,
                                                       std::span<const double> noise, int rivals,
                                                       RandomEngine& random);

  // log dQ/dR of a step from a state of this value. Where the optimal policy has no way on, a step
  // is no evidence either way.
  double LogRatio(double value, double action_value) const {
    return std::isfinite(value) ? (value - action_value) / problem_.kl_weight : 0;
  }

 private:
  absl::StatusOr<ValueFunction*> SolutionFor(const TimedState& at);

  const Problem& problem_;
  const Solvers& solvers_;
  Executor& executor_;
  Warnings& warnings_;
  std::unique_ptr<ValueFunction> solution_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_PATH_VALUES_H_
