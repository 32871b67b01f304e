#ifndef FEINT_CORE_CONTROL_TRIAL_H_
#define FEINT_CORE_CONTROL_TRIAL_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/control/results.h"
#include "core/scenario/plant.h"

namespace feint {

// A path that is rolled in double an action at a time, and checked against the constraints. If it
// turns invalid, its violation is infinite.
class Trial {
 public:
  // It starts where the plant is. What ends the whole call, an interruption or a negative
  // `fallback.steps`, goes to `fault`. No trial passes after that. The references must outlive
  // this.
  Trial(const Problem& problem, Plant plant, absl::Status& fault);

  void Take(const absl::StatusOr<std::vector<double>>& action);

  // For a scenario with a fallback. `noise` has a row for each of the steps. Once `stop_when`
  // holds, the rest of them are the fallback's, since a stopped robot is given nothing else.
  void Follow(std::span<const double> noise, int steps);

  // These go on past `stop_when`, since a robot that is no longer controlled must still be safe. A
  // fixed horizon ends them, since the model need not mean anything past it.
  void FallBack(int steps);
  void Coast(int steps);  // with every control as near to 0 as its limits allow

  // Falls back, if the scenario can, for the steps that it asks for. If the robot is not at rest by
  // then it goes on until it is, or for as long as can be afforded. At rest, nothing changes that
  // the constraints read of the robot.
  void FallBackToRest();

  // For a random world, in which a robot may never be at rest: falls back for the steps that it
  // asks for, and then with no more disturbances until the robot only creeps.
  void FallBackToCreep();

  bool passed() const { return greatest() == 0; }
  double greatest() const;  // violation in one step
  double score() const;     // see ViolationScore
  std::vector<std::string> broken_constraints() const;

  // Whether the robot was ever not at rest.
  bool moved() const { return fastest_ > 0; }

  // A warning if the robot was still clearly moving after `fallback.steps`, and otherwise empty.
  const std::string& rest_warning() const { return rest_warning_; }

  const Trajectory& path() const { return path_; }
  int steps() const { return static_cast<int>(path_.actions.size()); }

 private:
  bool running() const { return valid_ && fault_->ok(); }
  std::optional<int> FallBackAsAsked();
  int WithinHorizon(int wanted) const;
  int AffordableSteps(int asked) const;
  void NoteMotion(std::span<const double> action);
  void ForgetLast(int count);

  const Problem* problem_;
  const CompiledScenario* scenario_;
  absl::Status* fault_;
  Plant plant_;
  int end_;  // T
  Trajectory path_;
  std::vector<std::vector<double>> violations_;  // by step, and then by constraint
  bool valid_ = true;

  // What the constraints read of the robot, the greatest change of any of it in the last step, and
  // the greatest in any step. Changes within rounding count as 0.
  std::vector<double> watched_;
  std::vector<double> unmeasurable_;  // with an estimator: the change of each state that is ignored
  double motion_ = 0;
  double fastest_ = 0;
  std::string rest_warning_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_TRIAL_H_
