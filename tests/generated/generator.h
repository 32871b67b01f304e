// Small random scenarios that mix everything the format has. A new key of the format belongs here.
#ifndef FEINT_TESTS_GENERATED_GENERATOR_H_
#define FEINT_TESTS_GENERATED_GENERATOR_H_

#include "tests/generated/robot.h"

namespace feint::generated {

// The chances of the parts that some tests want more of than others.
struct Odds {
  double constraints = 0.25;

  // Costs that pay the robot to crash, or that are infinite or overflow.
  double hostile_costs = 0;

  // Disturbances or an uncertain gain, and that a scenario with either plans over draws.
  double random_world = 0.4;
  double draws = 0.6;
};

// A point on a line or in a plane, with or without inertia.
Robot GenerateRobot(Dice& dice, const Odds& odds = {});

}  // namespace feint::generated

#endif  // FEINT_TESTS_GENERATED_GENERATOR_H_
