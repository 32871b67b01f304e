#ifndef FEINT_CORE_CONTROL_TRIALS_H_
#define FEINT_CORE_CONTROL_TRIALS_H_

#include <span>
#include <string>
#include <vector>

#include "core/control/trial.h"

namespace feint {

// The same Trial in several worlds: first the one with everything at its mean, and then each draw.
// All take the same first action, since a robot is sent only one. After that each reacts to its own
// state. The members are those of Trial, and judge by the worst world.
class Trials {
 public:
  // There is a plant for each world.
  Trials(const Problem& problem, std::span<const Plant> plants, absl::Status& fault);

  void Take(const absl::StatusOr<std::vector<double>>& action);
  void Follow(std::span<const double> noise, int steps);
  void FallBackUntil(int steps);  // until each trial has taken `steps` in all
  void FallBackToRest();

  bool passed() const { return greatest() == 0; }
  double greatest() const;
  double score() const;  // the mean over the worlds
  std::vector<std::string> broken_constraints() const;
  int steps() const;

  const Trial& nominal() const { return trials_[0]; }

 private:
  std::span<Trial> drawn() { return std::span(trials_).subspan(1); }

  // Gives the nominal trial's first action to each drawn trial that has not yet taken a step.
  void ShareFirstAction();

  size_t noise_width_;
  std::vector<Trial> trials_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_TRIALS_H_
