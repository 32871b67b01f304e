#ifndef FEINT_CORE_SCENARIO_PLANT_H_
#define FEINT_CORE_SCENARIO_PLANT_H_

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "core/expression/evaluator.h"
#include "core/scenario/problem.h"

namespace feint {

// One outcome of the disturbances and uncertain parameters. Given the number of steps that the
// robot has taken in it, it returns the values of CompiledScenario::world.
using World = std::function<std::span<const double>(int steps)>;

// One robot, stepped in scalar double. A value that would make a path invalid is a
// FAILED_PRECONDITION that names the field and the step. For one thread at a time.
class Plant {
 public:
  // The problem must outlive the plant.
  Plant(const Problem& problem, TimedState at);

  const TimedState& current() const { return current_; }
  void MoveTo(TimedState at);

  // Goes on from the same state, memory and world after the problem has changed.
  absl::Status AdoptChangedProblem();

  // Takes the disturbances and uncertain parameters from `world` from now on. Until then, each is
  // at its mean.
  void Enter(World world);

  // From now on the disturbances are at their means again. The parameters stay the world's.
  void SuspendDisturbances() { disturbed_ = false; }

  // Makes the current state the start of a new call. `state`, if given, replaces the model's.
  absl::Status Restart(absl::Span<const double> state = {});

  // Whether the step is T, or `stop_when` holds.
  absl::StatusOr<bool> Stopped();

  absl::StatusOr<double> TerminalCost();
  absl::StatusOr<double> StageCost(absl::Span<const double> action);

  // The reference's action for one step of noise, within the limits.
  absl::StatusOr<std::vector<double>> Draw(absl::Span<const double> noise);
  absl::StatusOr<std::vector<double>> Clip(absl::Span<const double> action);

  // The memory after this action. If the preparation is `hurried`, an entry that comes out as NaN
  // keeps its current value.
  absl::StatusOr<std::vector<double>> NextMemory(absl::Span<const double> action);

  // Takes one step. It also fails if the call is interrupted, so a caller that treats errors as
  // invalid paths must check Problem::Interruption afterwards.
  absl::Status Advance(absl::Span<const double> action);

  // By constraint: how much it fails by, for an action that has just led to the current state. That
  // is 0 where it holds, and infinite where it is NaN.
  std::vector<double> Violations(absl::Span<const double> action);
  // Whether any of those violations is positive.
  bool BreaksConstraint(absl::Span<const double> action);

  // By name: the stage cost's named terms.
  std::vector<double> StageTerms(absl::Span<const double> action);

  // By state: the standard deviation that the estimator expects a step with this action to add.
  std::vector<double> ProcessNoise(absl::Span<const double> action);

  // For a scenario with a fallback: its action, within the limits, and the steps that it needs.
  absl::StatusOr<std::vector<double>> FallbackAction();
  absl::StatusOr<int> FallbackSteps();

  // Any nodes of the scenario's graph, at this state.
  std::vector<double> Evaluate(const Formulas& formulas) { return formulas.Evaluate(evaluator_); }

 private:
  std::string ExplainBadIndex(NodeId id) const;
  absl::Status InvalidValueError(const std::string& field, double value, NodeId root);
  absl::Status CheckFinite(const char* field, absl::Span<const double> values, const Names& names,
                           const Formulas& formulas);
  absl::StatusOr<double> Cost(const char* field, const Formulas& formulas);
  absl::StatusOr<std::vector<double>> Simulate(absl::Span<const double> action,
                                               const std::vector<double>& disturbances);

  const Problem& problem_;
  const CompiledScenario& scenario_;
  TimedState current_;
  Evaluator evaluator_;
  World world_;
  int steps_in_world_ = 0;
  bool disturbed_ = false;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_PLANT_H_
