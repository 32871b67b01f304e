#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_CLOSED_LOOP_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_CLOSED_LOOP_H_

#include <Eigen/Core>
#include <span>
#include <string>
#include <vector>

#include "core/supervisor/logs/local_law.h"

namespace feint {

inline std::span<const double> SpanOf(const Eigen::Ref<const Eigen::VectorXd>& values) {
  return {values.data(), static_cast<size_t>(values.size())};
}

// An honest robot as a Markov chain. A *point* of the chain has the states, the memory, the true
// values of the uncertain parameters and, for a log that has actions, the action that led to it. A
// step's *inputs* are the controls, and then each disturbance less its mean.
//
// Results are NaN where the model gives no number. For one thread at a time.
class ClosedLoop {
 public:
  // The problem must outlive this.
  ClosedLoop(const Problem& problem, bool with_actions);

  // Puts the robot at a point, as at the start of a call. If it is `fresh`, the point's memory is
  // replaced by the initial memory of its state.
  void MoveTo(int step, const Eigen::Ref<const Eigen::VectorXd>& point, bool fresh);

  // The same for a point nearby at the same step. The values of at_start() are not computed again.
  void Nudge(const Eigen::Ref<const Eigen::VectorXd>& point, bool fresh);

  // These are at the current point, and last until the next call.
  bool StopWhenHolds();
  const LocalLaw& Reference();
  const std::vector<LocalLaw>& Disturbances(std::span<const double> action);

  // By entry of a point: the standard deviation of the process noise, or of a parameter's drift.
  Eigen::VectorXd ProcessNoise(std::span<const double> action);

  // The next point, without the process noise.
  void Step(const Eigen::VectorXd& inputs, Eigen::VectorXd& next);

  // Takes the whole turns out of the angles in a difference of two points.
  void Unwrap(Eigen::Ref<Eigen::VectorXd> difference) const;

  // a - b, with the whole turns taken out of its angles.
  Eigen::VectorXd Difference(const Eigen::VectorXd& a,
                             const Eigen::Ref<const Eigen::VectorXd>& b) const;

  bool IsAngle(Eigen::Index entry) const { return entry < states && is_angle_[entry]; }

  // Whether the reference and the disturbances are normal, but for limits.
  bool HasNormalLaws() const;

  // Of a state or an action.
  const std::string& NameOf(Eigen::Index entry) const;

  const Problem& problem;
  const CompiledScenario& scenario;

  // Where the parts of a point start, and the sizes.
  const Eigen::Index states;
  const Eigen::Index first_parameter;
  const Eigen::Index first_action;
  const Eigen::Index size;
  const Eigen::Index controls;
  const Eigen::Index inputs;

 private:
  const std::vector<bool> is_angle_;
  const Nodes reference_order_;
  const Nodes disturbance_order_;
  const Nodes step_order_;
  const bool reads_call_start_;
  TimedState at_;
  Evaluator evaluator_;
  LocalLaw reference_;
  std::vector<LocalLaw> disturbances_;
  std::vector<double> simulator_row_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_CLOSED_LOOP_H_
