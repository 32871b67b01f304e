#include "core/supervisor/logs/step_model.h"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace feint {

std::vector<bool> FindAngles(const CompiledScenario& scenario) {
  const Graph& graph = scenario.graph;
  // Operands come before their nodes, so one pass backward reaches every term of a sum.
  std::vector<bool> angle(graph.size());
  for (auto id = static_cast<NodeId>(graph.size()); id-- > 0;) {
    const Op op = graph[id].op;
    const bool periodic = op == Op::kSin || op == Op::kCos || op == Op::kWrap;
    if (!periodic && !(angle[id] && (op == Op::kAdd || op == Op::kSub))) continue;
    for (const NodeId operand : graph[id].operands()) angle[operand] = true;
  }
  std::vector<bool> states;
  for (const NodeId id : scenario.state) states.push_back(angle[id]);
  return states;
}

StepModel::StepModel(const Problem& problem, const TimedState& start)
    : scenario_(*problem.scenario), plant_(problem, start), is_angle_(FindAngles(scenario_)) {}

std::optional<std::vector<double>> StepModel::Next(const TimedState& at,
                                                   std::span<const double> action) {
  plant_.MoveTo(at);
  if (!plant_.Advance(action).ok()) return std::nullopt;
  return plant_.current().state;
}

std::vector<double> StepModel::Error(std::span<const double> logged,
                                     std::vector<double> predicted) const {
  for (size_t i = 0; i < logged.size(); ++i) {
    const double error = logged[i] - predicted[i];
    predicted[i] = is_angle_[i] ? std::remainder(error, 2 * std::numbers::pi) : error;
  }
  return predicted;
}

double StepModel::SquaredError(const TimedState& at, std::span<const double> action,
                               std::span<const double> next) {
  const std::optional<std::vector<double>> predicted = Next(at, action);
  if (!predicted) return kInfinity;
  const std::vector<double> error = Error(next, *predicted);
  return std::inner_product(error.begin(), error.end(), error.begin(), 0.0);
}

// Tries each value of the law. A control is told if the best of them agree on it.
std::vector<bool> StepModel::InferDiscrete(const TimedState& at, std::span<const double> next,
                                           const std::vector<bool>& unknown,
                                           std::vector<double>& action) {
  std::vector<bool> told(action.size());
  double least = kInfinity;
  for (const Law::Component& component : scenario_.reference.components) {
    plant_.MoveTo(at);
    absl::StatusOr<std::vector<double>> tried =
        plant_.Clip(plant_.Evaluate({scenario_.graph, component.center}));
    if (!tried.ok()) continue;
    for (size_t j = 0; j < action.size(); ++j) (*tried)[j] = unknown[j] ? (*tried)[j] : action[j];
    const double error = SquaredError(at, *tried, next);
    if (error < least) {
      least = error;
      action = *tried;
      told.assign(action.size(), true);
    }
    for (size_t j = 0; error == least && j < action.size(); ++j)
      told[j] = told[j] && (*tried)[j] == action[j];
  }
  return told;
}

// The Gauss-Newton method. With B the derivative of the next state by the unknown controls, one
// is told where B⁺B has a 1 on its diagonal.
std::vector<bool> StepModel::Infer(const TimedState& at, std::span<const double> next,
                                   const std::vector<bool>& unknown, std::vector<double>& action) {
  if (scenario_.reference.IsDiscrete()) return InferDiscrete(at, next, unknown, action);
  constexpr int kIterations = 12;
  constexpr int kMostHalvings = 8;          // of a step that does not lower the error
  constexpr double kRelativeChange = 1e-5;  // of the finite differences
  constexpr double kRankThreshold = 1e-5;   // of B's pivots, relative to the largest
  constexpr double kNearlyOne = 0.999;
  // The search ends when the squared error falls by under this share, or the step is this short.
  constexpr double kTolerance = 1e-9;
  const auto states = static_cast<Eigen::Index>(next.size());
  const auto controls = static_cast<Eigen::Index>(action.size());
  const auto error_of = [&](const std::vector<double>& tried) -> Eigen::VectorXd {
    const std::optional<std::vector<double>> predicted = Next(at, tried);
    if (!predicted) return Eigen::VectorXd::Constant(states, kNaN);
    return Eigen::VectorXd::Map(Error(next, *predicted).data(), states);
  };
  std::vector<bool> told(action.size());
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    const Eigen::VectorXd error = error_of(action);
    Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(states, controls);
    for (Eigen::Index j = 0; j < controls; ++j) {
      if (!unknown[j]) continue;
      const double change = kRelativeChange * (1 + std::abs(action[j]));
      std::vector<double> moved = action;
      moved[j] += change;
      slopes.col(j) = (error - error_of(moved)) / change;
    }
    if (!slopes.allFinite()) return std::vector<bool>(action.size());
    Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> solver;
    solver.setThreshold(kRankThreshold);
    const Eigen::MatrixXd inverse = solver.compute(slopes).pseudoInverse();
    for (Eigen::Index j = 0; j < controls; ++j)
      told[j] = inverse.row(j).dot(slopes.col(j)) > kNearlyOne;

    Eigen::VectorXd step = inverse * error;
    std::vector<double> tried = action;
    for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
      for (Eigen::Index j = 0; j < controls; ++j) tried[j] = action[j] + step[j];
      if (SquaredError(at, tried, next) <= error.squaredNorm()) break;
      step /= 2;
    }
    if (!(SquaredError(at, tried, next) < (1 - kTolerance) * error.squaredNorm())) break;
    action = tried;
    if (step.norm() < kTolerance) break;
  }
  return told;
}

}  // namespace feint
