#ifndef FEINT_CORE_SUPERVISOR_PATH_VALUES_H_
#define FEINT_CORE_SUPERVISOR_PATH_VALUES_H_

#include <cmath>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/control/solvers.h"
#include "core/supervisor/logs/distributions.h"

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

  // The same for an action that this row of noise gives, which is surer where values are sampled.
  absl::StatusOr<double> OfDraw(const TimedState& at, std::span<const double> action,
                                std::span<const double> noise);

  // How much the optimal policy prefers, at one state, the action that a row of noise gives:
  // log dQ/dR, but for a constant. An invalid action has -inf. It must not outlive this object.
  using Preference = std::function<absl::StatusOr<double>(std::span<const double> noise)>;

  // A row of noise, and then its rivals, which are fresh draws of the reference's noise. Each has
  // its preference. For standard noise all are exchangeable, however rough the values are.
  struct Candidates {
    // The optimal policy's chance of each, if it had to choose among them.
    std::vector<double> Weights() const;

    Preference preference;
    std::vector<std::vector<double>> noises;
    std::vector<double> log_ratios;
  };
  absl::StatusOr<Candidates> WithRivals(const TimedState& at, std::span<const double> noise,
                                        RandomEngine& random);

  // log dQ/dR of a step from a state of this value. Where the optimal policy has no way on, a step
  // is no evidence either way.
  double LogRatio(double value, double action_value) const {
    return std::isfinite(value) ? (value - action_value) / problem_.kl_weight : 0;
  }

 private:
  bool solves_backward() const { return solvers_.traits(problem_.method).solves_backward; }
  absl::StatusOr<Preference> PreferenceAt(const TimedState& at);
  absl::StatusOr<ValueFunction*> SolutionFor(const TimedState& at);

  const Problem& problem_;
  const Solvers& solvers_;
  Executor& executor_;
  Warnings& warnings_;
  std::unique_ptr<ValueFunction> solution_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_PATH_VALUES_H_
