#include "tests/core/supervisor/loggers.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feint::loggers {
namespace {

double Uniform(Random& random, double low, double high) {
  return std::uniform_real_distribution(low, high)(random);
}

double Laplace(Random& random) {
  return std::exponential_distribution(1.0)(random) * (random() % 2 == 0 ? 1 : -1);
}

Robot SurveyDrone() {
  return {30,
          {0, 0, 100},
          [](const Values& x, const Values& u) {
            return Values{x[0] + 10 * u[0], x[1] + 10 * u[1],
                          x[2] - 0.4 - 0.0004 * std::pow(std::hypot(u[0], u[1]), 3)};
          },
          [](int, const Values& x, Random& random) {
            if (Uniform(random, 0, 1) < 0.15)
              return Values{Uniform(random, 5, 9), Uniform(random, -0.5, 0.5) - x[1] / 20};
            return Values{std::clamp(14 + 0.7 * Laplace(random), 0.0, 18.0),
                          0.2 * Laplace(random) - x[1] / 20};
          }};
}

Robot Patrol() {
  return {50,
          {0, 0, 1, 0},
          [](const Values& x, const Values& u) {
            return Values{x[0] + x[2] * std::cos(x[3]), x[1] + x[2] * std::sin(x[3]), x[2] + u[0],
                          x[3] + u[1]};
          },
          [](int, const Values& x, Random& random) {
            const double bearing =
                std::remainder(std::atan2(-x[1], 45 - x[0]) - x[3], 2 * std::numbers::pi);
            return Values{std::clamp(0.3 * (1.3 - x[2]) + 0.1 * Normal(random), -0.5, 0.5),
                          std::clamp(0.35 * bearing + 0.3 * Normal(random), -1.0, 1.0)};
          },
          [](const Values& x) { return std::hypot(45 - x[0], x[1]) <= 3; }};
}

}  // namespace

double Normal(Random& random) { return std::normal_distribution()(random); }

Robot RobotCalled(const std::string& id) {
  if (id == "survey-drone") return SurveyDrone();
  if (id == "unicycle-patrol") return Patrol();
  if (id == "double-integrator") {
    return {10,
            {1, 0},
            [](const Values& x, const Values& u) {
              return Values{x[0] + 0.2 * x[1], x[1] + 0.2 * u[0]};
            },
            [](int, const Values& x, Random& random) { return Values{Normal(random) - x[1] / 2}; }};
  }
  return {5,
          {0},
          [](const Values& x, const Values& u) { return Values{x[0] + u[0]}; },
          [](int, const Values&, Random& random) { return Values{Normal(random)}; }};
}

Behaviour Deceiver(const Model& model, const std::string& request) {
  return [model, next = Text<Request>(request)](int step, const Values& state,
                                                Random& random) mutable {
    next.set_step(step);
    next.set_seed(random());
    next.mutable_state()->Assign(state.begin(), state.end());
    const Response answer = Must(model.ComputeAction(next, {.threads = 1}));
    return Values(answer.action().begin(), answer.action().end());
  };
}

v1::AuditRequest Drive(const Robot& robot, int episodes, const Behaviour& behaviour,
                       double process_noise) {
  Random random(11);
  v1::AuditRequest log;
  log.set_seed(12);
  while (log.paths_size() < episodes) {
    v1::Path& path = *log.add_paths();
    path.set_episode(std::to_string(log.paths_size()));
    Values state = robot.start;
    for (int step = 0;; ++step) {
      path.add_states()->mutable_values()->Assign(state.begin(), state.end());
      if (step == robot.steps || (robot.done && robot.done(state))) break;
      const Values action = (behaviour ? behaviour : robot.honest)(step, state, random);
      path.add_actions()->mutable_values()->Assign(action.begin(), action.end());
      state = robot.move(state, action);
      for (double& value : state) value += process_noise * Normal(random);
    }
  }
  return log;
}

v1::AuditRequest Logged(v1::AuditRequest truth, const Logger& logger) {
  Random random(13);
  const double scale = std::pow(10.0, logger.decimals);
  const auto spoil = [&](auto& rows, double noise) {
    for (v1::Vector& row : rows) {
      for (double& value : *row.mutable_values()) {
        value += noise * Normal(random);
        if (logger.decimals >= 0) value = std::round(value * scale) / scale;
      }
    }
  };
  for (v1::Path& path : *truth.mutable_paths()) {
    spoil(*path.mutable_states(), logger.state_noise);
    spoil(*path.mutable_actions(), logger.action_noise);
  }
  return truth;
}

double ShareOf(const v1::AuditResponse& response,
               bool (v1::AuditResponse::Episode::*finding)() const) {
  return static_cast<double>(std::ranges::count_if(response.episodes(), finding)) /
         response.episodes_size();
}

}  // namespace feint::loggers
