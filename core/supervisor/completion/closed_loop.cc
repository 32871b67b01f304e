#include "core/supervisor/completion/closed_loop.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/supervisor/logs/step_model.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

Nodes DisturbanceOrder(const CompiledScenario& scenario) {
  Nodes roots = scenario.disturbance_means.roots;
  for (const Law& law : scenario.disturbance_laws) roots = Join({roots, RootsOf(law)});
  return scenario.graph.Needed(roots);
}

bool ReadsCallStart(const CompiledScenario& scenario, const Nodes& nodes) {
  return std::ranges::any_of(
      nodes, [&](NodeId id) { return (scenario.graph[id].dependence & kOnStart) != 0; });
}

}  // namespace

ClosedLoop::ClosedLoop(const Problem& problem, bool with_actions)
    : problem(problem),
      scenario(*problem.scenario),
      states(std::ssize(scenario.state)),
      first_parameter(states + std::ssize(scenario.memory)),
      first_action(first_parameter + std::ssize(scenario.uncertain)),
      size(first_action + (with_actions ? std::ssize(scenario.control) : 0)),
      controls(std::ssize(scenario.control)),
      inputs(controls + std::ssize(scenario.disturbances)),
      is_angle_(FindAngles(scenario)),
      reference_order_(ReferenceOrder(scenario)),
      disturbance_order_(DisturbanceOrder(scenario)),
      step_order_(
          scenario.graph.Needed(Join({scenario.next_state.roots, scenario.next_memory.roots}))),
      reads_call_start_(ReadsCallStart(
          scenario, Join({reference_order_, disturbance_order_, step_order_, scenario.stop.order,
                          scenario.estimator.process_noise.order}))),
      at_{.state = std::vector<double>(states),
          .memory = std::vector<double>(scenario.memory.size())},
      evaluator_(problem.MakeEvaluator(scenario.graph, at_)),
      disturbances_(scenario.disturbance_laws.size()) {}

void ClosedLoop::MoveTo(int step, const Eigen::Ref<const VectorXd>& point, bool fresh) {
  at_.step = step;
  at_.end = problem.EndFrom(step);
  Nudge(point, fresh);
  if (!reads_call_start_) return;
  absl::StatusOr<TimedState> restarted = problem.Restart(at_);
  if (restarted.ok()) {
    at_ = *std::move(restarted);
  } else {
    std::ranges::fill(at_.state, kNaN);
  }
  problem.SetState(evaluator_, at_);
}

void ClosedLoop::Nudge(const Eigen::Ref<const VectorXd>& point, bool fresh) {
  std::copy_n(point.data(), states, at_.state.begin());
  std::copy_n(point.data() + states, at_.memory.size(), at_.memory.begin());
  Index entry = first_parameter;
  for (const UncertainParameter& uncertain : scenario.uncertain)
    evaluator_.Set(uncertain.actual, std::clamp(point[entry++], uncertain.min, uncertain.max));
  problem.SetState(evaluator_, at_);
  if (!fresh || at_.memory.empty()) return;
  at_.memory = scenario.initial_memory.Evaluate(evaluator_);
  problem.SetState(evaluator_, at_);
}

bool ClosedLoop::StopWhenHolds() {
  if (scenario.stop.roots.empty()) return false;
  evaluator_.Run(scenario.stop.order);
  return evaluator_[scenario.stop.roots[0]] != 0;
}

const LocalLaw& ClosedLoop::Reference() {
  evaluator_.Run(reference_order_);
  reference_.Read(scenario.reference, scenario.limits, evaluator_);
  return reference_;
}

const std::vector<LocalLaw>& ClosedLoop::Disturbances(std::span<const double> action) {
  evaluator_.Set(scenario.control, action);
  evaluator_.Run(disturbance_order_);
  for (size_t i = 0; i < disturbances_.size(); ++i) {
    disturbances_[i].Read(scenario.disturbance_laws[i], {}, evaluator_);
    for (LocalLaw::Component& component : disturbances_[i].components)
      component.center[0] -= evaluator_[scenario.disturbance_means.roots[i]];
  }
  return disturbances_;
}

VectorXd ClosedLoop::ProcessNoise(std::span<const double> action) {
  evaluator_.Set(scenario.control, action);
  VectorXd stddevs = VectorXd::Zero(size);
  std::ranges::copy(scenario.estimator.process_noise.Evaluate(evaluator_), stddevs.begin());
  Index entry = first_parameter;
  for (const UncertainParameter& uncertain : scenario.uncertain) stddevs[entry++] = uncertain.drift;
  return stddevs;
}

void ClosedLoop::Step(const VectorXd& step_inputs, VectorXd& next) {
  const std::span<const double> action = SpanOf(step_inputs.head(controls));
  evaluator_.Set(scenario.control, action);
  evaluator_.Run(scenario.disturbance_means.order);
  simulator_row_.assign(action.begin(), action.end());
  for (Index k = 0; k < inputs - controls; ++k) {
    const double disturbance =
        evaluator_[scenario.disturbance_means.roots[k]] + step_inputs[controls + k];
    evaluator_.Set(scenario.disturbances[k], disturbance);
    simulator_row_.push_back(disturbance);
  }
  evaluator_.Run(step_order_);

  next.resize(size);
  Index entry = 0;
  for (const NodeId state : scenario.next_state.roots) next[entry++] = evaluator_[state];
  entry = states;
  for (const NodeId memory : scenario.next_memory.roots) next[entry++] = evaluator_[memory];
  for (const NodeId parameter : scenario.actual_parameters) {
    next[entry++] = evaluator_[parameter];
    simulator_row_.push_back(evaluator_[parameter]);
  }
  next.tail(size - first_action) = step_inputs.head(size - first_action);
  if (scenario.simulator == nullptr) return;

  const auto finite = [](double value) { return std::isfinite(value); };
  std::ranges::copy(at_.state, next.begin());
  if (std::ranges::all_of(at_.state, finite) && std::ranges::all_of(simulator_row_, finite)) {
    scenario.simulator->Step(at_.step, 1, std::span(next.data(), states), simulator_row_);
  } else {
    next.head(states).setConstant(kNaN);
  }
}

void ClosedLoop::Unwrap(Eigen::Ref<VectorXd> difference) const {
  for (Index i = 0; i < states; ++i) {
    if (is_angle_[i] && std::abs(difference[i]) > std::numbers::pi)
      difference[i] = std::remainder(difference[i], 2 * std::numbers::pi);
  }
}

VectorXd ClosedLoop::Difference(const VectorXd& a, const Eigen::Ref<const VectorXd>& b) const {
  VectorXd difference = a - b;
  Unwrap(difference);
  return difference;
}

bool ClosedLoop::HasNormalLaws() const {
  return scenario.reference.IsGaussian() &&
         std::ranges::all_of(scenario.disturbance_laws, &Law::IsGaussian);
}

const std::string& ClosedLoop::NameOf(Index entry) const {
  return entry < states ? scenario.state_names[entry]
                        : scenario.control_names[entry - first_action];
}

}  // namespace feint
