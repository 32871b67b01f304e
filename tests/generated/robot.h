#ifndef FEINT_TESTS_GENERATED_ROBOT_H_
#define FEINT_TESTS_GENERATED_ROBOT_H_

#include <optional>
#include <string>
#include <vector>

#include "tests/generated/laws.h"

namespace feint::generated {

// A generated scenario, and a robot that is exactly as it says. It uses none of Feint's code.
struct Robot {
  // At step 0, with the initial memory.
  // With dice, an uncertain gain is drawn.
  Moment StartingAt(Values state, Dice* dice = nullptr) const;

  bool Stopped(const Moment& at) const;
  bool PastTheEnd(const Moment& at) const { return !receding && at.step >= horizon; }

  Values Clipped(const Moment& at, Values action) const;
  Values HonestAction(const Moment& at, Dice& dice) const;
  Values FallbackAction(const Moment& at) const;

  // The moment after an action, which it holds too. Without dice, each disturbance is at its mean,
  // and the gain does not drift.
  Moment After(Moment at, const Values& action, Dice* dice = nullptr) const;

  // By how much the constraints fail together, at a moment that After has given.
  double Violation(const Moment& at) const;

  // The greatest violation of some actions and then, for ever, of the fallback if there is one.
  double WorstViolation(Moment at, const std::vector<Values>& actions = {}) const;

  std::string yaml;

  // Those that can solve it, as files spell them.
  std::vector<std::string> methods;

  int horizon = 0;
  bool receding = false;
  Values initial_state;
  FormulaList next_state;
  FormulaList initial_memory;
  FormulaList next_memory;
  RandomLaw reference;
  std::vector<RandomLaw> disturbances;
  double gain_stddev = 0;  // about 1, within the bounds below
  double gain_drift = 0;
  static constexpr double kLeastGain = 0.6;
  static constexpr double kGreatestGain = 1.5;
  FormulaList low_limits;  // both empty if there are none
  FormulaList high_limits;
  std::optional<Formula> stop;
  FormulaList excesses;  // by constraint: positive where it fails
  FormulaList fallback;
  std::optional<Formula> fallback_steps;
};

}  // namespace feint::generated

#endif  // FEINT_TESTS_GENERATED_ROBOT_H_
