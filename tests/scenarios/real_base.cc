#include "tests/scenarios/real_base.h"

#include <algorithm>
#include <cmath>

namespace feint::driving {
namespace {

constexpr double kTick = 0.001;
constexpr int kTicksOfATrace = 20;
constexpr double kWheelbase = 2.6;
constexpr double kMostSteer = 0.55;

}  // namespace

Motors RandomMotors(uint64_t seed) {
  std::mt19937_64 random(~seed);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  return {between(0, 0.4), between(0, 0.2),  between(0.8, 1.3),
          between(0.5, 2), between(0, 0.05), between(0, 0.1)};
}

void RealBase::Move(State& state) const {
  if (kind_ == kCar) {
    state[3] += outputs_[0] * kTick;
    state[4] = std::clamp(state[4] + outputs_[1] * kTick, -kMostSteer, kMostSteer);
  } else {
    std::ranges::copy(outputs_, state.begin() + 3);
  }
  const double sideways = kind_ == kOmni ? state[4] : 0;
  state[0] += (state[3] * std::cos(state[2]) - sideways * std::sin(state[2])) * kTick;
  state[1] += (state[3] * std::sin(state[2]) + sideways * std::cos(state[2])) * kTick;
  state[2] += (kind_ == kCar ? state[3] * std::tan(state[4]) / kWheelbase : state.back()) * kTick;
}

State RealBase::Hold(State state, const std::vector<double>& command, double seconds) {
  if (outputs_.empty()) {
    outputs_ = kind_ == kCar ? std::vector<double>(2) : State(state.begin() + 3, state.end());
    on_the_way_.assign(std::lround(motors_.delay / kTick), outputs_);
  }
  for (auto tick = std::lround(seconds / kTick); tick > 0; --tick) {
    on_the_way_.push_back(command);
    for (size_t i = 0; i < command.size(); ++i) {
      const bool turns = i + 1 == command.size();
      const double told = on_the_way_.front()[i];
      const bool dead =
          kind_ != kCar && std::abs(told) < (turns ? motors_.turn_dead_band : motors_.dead_band);
      const double wanted = dead ? 0 : told * (turns ? motors_.turn_gain : motors_.speed_gain);
      outputs_[i] += (wanted - outputs_[i]) * kTick / (kTick + motors_.lag);
    }
    on_the_way_.pop_front();
    Move(state);
    if (++ticks_ % kTicksOfATrace == 0) trace_.push_back(state);
  }
  return state;
}

DriveOptions RealBase::Driving(DriveOptions options, double period) {
  if (!options.plant) {
    options.plant = [this, period](const State& state, const v1::ComputeActionResponse& answer) {
      return Hold(state, {answer.action().begin(), answer.action().end()}, period);
    };
  }
  options.sense = [this, sense = options.sense](const State& state,
                                                v1::ComputeActionRequest& request) {
    for (int i = 0; noisy_ && i < request.state_size(); ++i) {
      const double stddev = i == 2 || (kind_ == kCar && i == 4) ? 0.01 : 0.02;
      request.set_state(i, state[i] + std::normal_distribution(0.0, stddev)(random_));
    }
    return !sense || sense(state, request);
  };
  return options;
}

}  // namespace feint::driving
