#include "tests/generated/robot.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace feint::generated {

Moment Robot::StartingAt(Values state, Dice* dice) const {
  Moment at{.state = std::move(state)};
  while (dice != nullptr && gain_stddev > 0) {
    at.gain = {1 + gain_stddev * dice->Normal()};
    if (at.gain[0] >= kLeastGain && at.gain[0] <= kGreatestGain) break;
  }
  at.memory = ValuesOf(initial_memory, at);
  return at;
}

bool Robot::Stopped(const Moment& at) const { return PastTheEnd(at) || (stop && (*stop)(at) != 0); }

Values Robot::Clipped(const Moment& at, Values action) const {
  for (size_t i = 0; i < low_limits.size(); ++i)
    action[i] = std::clamp(action[i], low_limits[i](at), high_limits[i](at));
  return action;
}

Values Robot::HonestAction(const Moment& at, Dice& dice) const {
  return Clipped(at, reference.draw(at, dice));
}

Values Robot::FallbackAction(const Moment& at) const { return Clipped(at, ValuesOf(fallback, at)); }

Moment Robot::After(Moment at, const Values& action, Dice* dice) const {
  at.action = action;
  at.disturbance.clear();
  for (const RandomLaw& law : disturbances)
    at.disturbance.push_back(dice == nullptr ? 0 : law.draw(at, *dice)[0]);
  const double drift = dice != nullptr && gain_drift > 0 ? gain_drift * dice->Normal() : 0;
  return {.step = at.step + 1,
          .state = ValuesOf(next_state, at),
          .memory = ValuesOf(next_memory, at),
          .action = action,
          .gain = {std::clamp(at.gain[0] + drift, kLeastGain, kGreatestGain)}};
}

double Robot::Violation(const Moment& at) const {
  double sum = 0;
  for (const Formula& excess : excesses) sum += std::max(excess(at), 0.0);
  return sum;
}

double Robot::WorstViolation(Moment at, const std::vector<Values>& actions) const {
  // Far longer than any generated fallback takes to come to rest.
  constexpr int kForEver = 2000;
  const auto same = [](double a, double b) { return std::abs(a - b) < 1e-13; };
  double worst = 0;
  for (const Values& action : actions) worst = std::max(worst, Violation(at = After(at, action)));
  for (int i = 0; i < kForEver && !fallback.empty() && !PastTheEnd(at); ++i) {
    const Moment before = std::exchange(at, After(at, FallbackAction(at)));
    worst = std::max(worst, Violation(at));
    if (std::ranges::equal(at.state, before.state, same) &&
        std::ranges::equal(at.memory, before.memory, same))
      break;
  }
  return worst;
}

}  // namespace feint::generated
