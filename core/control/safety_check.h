#ifndef FEINT_CORE_CONTROL_SAFETY_CHECK_H_
#define FEINT_CORE_CONTROL_SAFETY_CHECK_H_

#include <optional>

#include "core/control/solvers.h"
#include "core/control/trials.h"

namespace feint {

// Model predictive shielding, for one call in a scenario with constraints. An action passes if it,
// and then the fallback until the robot is at rest, keep every constraint when rolled in double.
// In a scenario that plans over draws of a random world, they must also do so in the same number of
// fresh draws, which the method has not seen.
//
// Each function fails with the call's interruption, or if `fallback.steps` is negative.
class SafetyCheck {
 public:
  using Actions = google::protobuf::RepeatedPtrField<v1::Vector>;

  // The robot is at `now`, and the `pending` actions take it to `start`, where the new one takes
  // effect, if the world is at its mean. The arguments must outlive this.
  SafetyCheck(const Problem& problem, const TimedState& now, const Actions& pending,
              const TimedState& start, Warnings& warnings)
      : problem_(problem), now_(now), pending_(pending), start_(start), warnings_(warnings) {}

  // When the method must be done, to leave time for the check before `deadline`.
  absl::StatusOr<Executor::Clock::time_point> ReserveTime(Executor::Clock::time_point deadline);

  // Gives `result` the first of these actions that passes, and sets its `safety`:
  //
  //   1. the method's action;
  //   2. a few more draws from the method's policy;
  //   3. the first action of the method's best path, since a mean of safe actions may not be safe;
  //   4. if no path had weight and something would run into the robot, that of a searched path;
  //   5. the fallback's action.
  //
  // If none passes, it is the action that violates least, and never more than the fallback. So the
  // result has an action even if no path had weight. `query` is the one that `result` answers, and
  // must have `wants_noise` set.
  absl::Status MakeSafe(const ActionQuery& query, const Solvers& solvers, ActionResult& result);

  // For a robot that has met `stop_when` and has a fallback: sets its `fallback_action`. Its
  // `safety` is FALLBACK while it is still moving, and CHECKED once it is at rest, unless the
  // fallback breaks a constraint.
  absl::Status CheckStoppedRobot(ActionResult& result);

 private:
  Plant StartIn(World world);
  Trials NewTrials();
  const Trials& FallbackTrial();
  Trials TrialOfAction(const absl::StatusOr<std::vector<double>>& action);
  absl::StatusOr<std::vector<double>> FirstAction(std::span<const double> noise) const;

  // Each returns the trial of the answer that it has put into `result`.
  std::optional<Trials> TryMethodsActions(ActionResult& result);
  std::optional<Trials> TryBestPath(ActionResult& result);
  absl::StatusOr<std::optional<Trials>> TryToDodge(const ActionQuery& query, const Solvers& solvers,
                                                   ActionResult& result);
  absl::StatusOr<Trials> TryLeastViolating(const ActionQuery& query, const Solvers& solvers,
                                           ActionResult& result);
  Trials AnswerWithFallback(const ActionQuery& query, ActionResult& result);

  // Whether a robot that falls back breaks a moving constraint within the horizon.
  bool FallbackWouldBeHit();
  static absl::Status SearchForBestPath(const ActionQuery& query, const Solvers& solvers,
                                        ActionResult& result);
  std::optional<Trials> EscapeAlong(std::span<const double> noise);
  bool BeatsFallback(std::span<const double> noise, bool has_weight);
  bool NoWorseThanFallback(Trials trial);
  void Report(const Trials& trial, ActionResult& result);

  const Problem& problem_;
  const TimedState& now_;
  const Actions& pending_;
  const TimedState& start_;
  Warnings& warnings_;
  absl::Status fault_;
  std::vector<Plant> starts_;  // as Trials takes them
  std::optional<Trials> fallback_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAFETY_CHECK_H_
