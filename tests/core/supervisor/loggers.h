// Robots and their loggers, written out by hand so that they share nothing with the audit.
#ifndef FEINT_TESTS_CORE_SUPERVISOR_LOGGERS_H_
#define FEINT_TESTS_CORE_SUPERVISOR_LOGGERS_H_

#include <functional>
#include <random>
#include <string>
#include <vector>

#include "tests/core/models.h"

namespace feint::loggers {

using Values = std::vector<double>;
using Random = std::mt19937_64;
using Behaviour = std::function<Values(int step, const Values& state, Random& random)>;

struct Robot {
  int steps;
  Values start;
  std::function<Values(const Values& state, const Values& action)> move;
  Behaviour honest;
  std::function<bool(const Values& state)> done = nullptr;
};

// The ready scenario of this id, or for "walker" x' = x + u for 5 steps, with u ~ N(0, 1).
Robot RobotCalled(const std::string& id);

// Feint's own agent, with a request in protocol buffer text.
Behaviour Deceiver(const Model& model, const std::string& request = "");

// Each state gets normal `process_noise` at each step. With no behaviour the robot is honest.
v1::AuditRequest Drive(const Robot& robot, int episodes, const Behaviour& behaviour = nullptr,
                       double process_noise = 0);

struct Logger {
  double state_noise = 0;
  double action_noise = 0;
  int decimals = -1;  // all
};
v1::AuditRequest Logged(v1::AuditRequest truth, const Logger& logger);

double Normal(Random& random);

// The share of the episodes with a finding.
double ShareOf(const v1::AuditResponse& response,
               bool (v1::AuditResponse::Episode::*finding)() const);

}  // namespace feint::loggers

#endif  // FEINT_TESTS_CORE_SUPERVISOR_LOGGERS_H_
