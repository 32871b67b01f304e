// A wheeled base with real motors and sensors, stepped finely. It shares nothing with the model of
// the ready scenarios.
#ifndef FEINT_TESTS_SCENARIOS_REAL_BASE_H_
#define FEINT_TESTS_SCENARIOS_REAL_BASE_H_

#include <deque>
#include <random>

#include "tests/scenarios/driving.h"

namespace feint::driving {

struct Motors {
  double lag = 0;
  double delay = 0;
  double speed_gain = 1;
  double turn_gain = 1;
  double dead_band = 0;
  double turn_dead_band = 0;
};

inline constexpr Motors kSluggish = {.lag = 0.3, .delay = 0.1, .turn_gain = 0.7};
inline constexpr Motors kEager = {.lag = 0.2, .delay = 0.1, .turn_gain = 1.5};

// Lag to 0.4 s, delay to 0.2 s, speed gain 0.8 to 1.3, turn gain 0.5 to 2, and dead bands to
// 0.05 m/s and 0.1 rad/s.
Motors RandomMotors(uint64_t seed);

class RealBase {
 public:
  enum Kind { kDiffDrive, kOmni, kCar };

  // Noise is 2 cm, 0.01 rad, 0.02 m/s and 0.02 rad/s, or 0.01 rad for a car's steering.
  RealBase(Kind kind, const Motors& motors, bool noisy, uint64_t seed)
      : kind_(kind), motors_(motors), noisy_(noisy), random_(seed) {}

  // The options, with this as their plant and with its noise on what they sense. It must outlive
  // them.
  DriveOptions Driving(DriveOptions options, double period = 0.1);

  State Hold(State state, const std::vector<double>& command, double seconds);

  // Its state every 20 ms.
  const std::vector<State>& trace() const { return trace_; }

 private:
  void Move(State& state) const;

  const Kind kind_;
  const Motors motors_;
  const bool noisy_;
  std::mt19937_64 random_;
  std::deque<std::vector<double>> on_the_way_;  // a command for each tick of the delay
  std::vector<double> outputs_;
  std::vector<State> trace_;
  int ticks_ = 0;
};

}  // namespace feint::driving

#endif  // FEINT_TESTS_SCENARIOS_REAL_BASE_H_
