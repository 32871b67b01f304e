// The ready diff-drive among eight people who take no notice of it.
#ifndef FEINT_TESTS_SCENARIOS_CROWD_H_
#define FEINT_TESTS_SCENARIOS_CROWD_H_

#include "tests/scenarios/real_base.h"

namespace feint::driving {

struct Crossing {
  Drive drive;
  bool ran_into_someone = false;  // it touched them while it moved towards them at over 0.1 m/s
};

// Drives 10 m at up to 1 m/s, with noisy sensors, through a square of 7 m. The people walk at 0.5
// to 1.2 m/s, turn every few seconds, and turn back on the spot at the square's edge.
Crossing CrossACrowd(const Model& model, const Motors& motors, int seed);

}  // namespace feint::driving

#endif  // FEINT_TESTS_SCENARIOS_CROWD_H_
