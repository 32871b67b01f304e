#include "core/scenario/plant.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/work/work.h"
#include "feint/host/limits.h"

namespace feint {

Plant::Plant(const Problem& problem, TimedState at)
    : problem_(problem),
      scenario_(*problem.scenario),
      current_(std::move(at)),
      evaluator_(problem.MakeEvaluator(scenario_.graph, current_)) {}

void Plant::MoveTo(TimedState at) {
  current_ = std::move(at);
  problem_.SetState(evaluator_, current_);
}

absl::Status Plant::AdoptChangedProblem() {
  FEINT_ASSIGN_OR_RETURN(current_, problem_.Restart(current_));
  evaluator_ = problem_.MakeEvaluator(scenario_.graph, current_);
  if (world_) evaluator_.Set(scenario_.world, world_(steps_in_world_));
  return absl::OkStatus();
}

void Plant::Enter(World world) {
  if (!scenario_.random_world()) return;
  world_ = std::move(world);
  steps_in_world_ = 0;
  disturbed_ = true;
  evaluator_.Set(scenario_.world, world_(0));
}

absl::Status Plant::Restart(absl::Span<const double> state) {
  TimedState at = current_;
  if (!state.empty()) at.state.assign(state.begin(), state.end());
  FEINT_ASSIGN_OR_RETURN(at, problem_.Restart(std::move(at)));
  MoveTo(std::move(at));
  return absl::OkStatus();
}

// Follows a NaN back to the operation that made it. If that is an array lookup with a bad index,
// returns the end of a message that says so, and otherwise nothing.
std::string Plant::ExplainBadIndex(NodeId id) const {
  const Graph& graph = scenario_.graph;
  while (id != kNoNode && std::isnan(evaluator_[id])) {
    const Node& node = graph[id];
    Nodes used = IsProduct(node.op) ? graph.Items(node.slots[0])
                                    : Nodes(node.operands().begin(), node.operands().end());
    if (node.op == Op::kWhere) used = {used[0], used[evaluator_[used[0]] != 0 ? 1 : 2]};
    const auto source =
        std::ranges::find_if(used, [&](NodeId each) { return std::isnan(evaluator_[each]); });
    if (source == used.end() && node.op == Op::kLookup) {
      const Array& array = *evaluator_.surroundings().arrays[node.index];
      const bool row = !Array::IsIndex(evaluator_[used[0]], array.rows());
      return absl::StrCat(", since ", Quote(scenario_.arrays.names[node.index]), " has no ",
                          row ? "row " : "column ", evaluator_[used[row ? 0 : 1]],
                          ": an index must be a whole number from 0 to ",
                          (row ? array.rows() : array.columns()) - 1);
    }
    id = source == used.end() ? kNoNode : *source;
  }
  return "";
}

// The error for a field whose value makes the path invalid. A bad index or a broken requirement is
// reported if there is one, since it is the likelier cause.
absl::Status Plant::InvalidValueError(const std::string& field, double value, NodeId root) {
  const std::string bad_index = ExplainBadIndex(root);
  const absl::Status broken =
      scenario_.CheckRequirements(evaluator_, kShared | kOnState | kOnMemory | kOnControl);
  const std::string cause = broken.ok() || !bad_index.empty()
                                ? absl::StrCat(field, " is ", value, bad_index)
                                : std::string(broken.message());
  return absl::FailedPreconditionError(absl::StrCat("at step ", current_.step, ", ", cause));
}

absl::Status Plant::CheckFinite(const char* field, absl::Span<const double> values,
                                const Names& names, const Formulas& formulas) {
  for (size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i]))
      return InvalidValueError(field + names[i], values[i],
                               formulas.roots.empty() ? kNoNode : formulas.roots[i]);
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> Plant::Stopped() {
  if (current_.steps() <= 0) return true;
  if (scenario_.stop.roots.empty()) return false;
  const double stop = Evaluate(scenario_.stop)[0];
  if (std::isnan(stop)) return InvalidValueError("stop_when", stop, scenario_.stop.roots[0]);
  return stop != 0;
}

absl::StatusOr<double> Plant::Cost(const char* field, const Formulas& formulas) {
  const double cost = Evaluate(formulas)[0];
  if (cost > -kInfinity) return cost;
  const absl::Status invalid = InvalidValueError(field, cost, formulas.roots[0]);
  const auto infinite = [&](NodeId id) { return scenario_.graph.AsConstant(id) == kInfinity; };
  if (!std::isnan(cost) || std::ranges::none_of(formulas.order, infinite)) return invalid;
  return absl::FailedPreconditionError(absl::StrCat(
      invalid.message(), "; inf * 0 is nan, so write a constraint as where(condition, inf, 0)"));
}

absl::StatusOr<double> Plant::TerminalCost() {
  return Cost("terminal_cost", scenario_.terminal_cost);
}

absl::StatusOr<double> Plant::StageCost(absl::Span<const double> action) {
  evaluator_.Set(scenario_.control, action);
  return Cost("stage_cost", scenario_.stage_cost);
}

absl::StatusOr<std::vector<double>> Plant::Draw(absl::Span<const double> noise) {
  evaluator_.Set(scenario_.noise.all(), noise);
  const std::vector<double> draw = Evaluate(scenario_.draw);
  FEINT_RETURN_IF_ERROR(
      CheckFinite("the reference's draw of ", draw, scenario_.control_names, scenario_.draw));
  return Clip(draw);
}

absl::StatusOr<std::vector<double>> Plant::Clip(absl::Span<const double> action) {
  evaluator_.Set(scenario_.control, action);
  std::vector<double> clipped = Evaluate(scenario_.clipped);
  FEINT_RETURN_IF_ERROR(
      CheckFinite("the control ", clipped, scenario_.control_names, scenario_.clipped));
  return clipped;
}

absl::StatusOr<std::vector<double>> Plant::NextMemory(absl::Span<const double> action) {
  evaluator_.Set(scenario_.control, action);
  std::vector<double> memory = Evaluate(scenario_.next_memory);
  for (size_t i = 0; problem_.preparation.hurried && i < memory.size(); ++i) {
    if (std::isnan(memory[i])) memory[i] = current_.memory[i];
  }
  FEINT_RETURN_IF_ERROR(
      CheckFinite("memory.", memory, scenario_.memory_names, scenario_.next_memory));
  return memory;
}

absl::StatusOr<std::vector<double>> Plant::Simulate(absl::Span<const double> action,
                                                    const std::vector<double>& disturbances) {
  std::vector<double> row(action.begin(), action.end());
  for (size_t i = 0; i < disturbances.size(); ++i) {
    if (!std::isfinite(disturbances[i])) {
      return InvalidValueError(
          "disturbances." + scenario_.graph.InputName(scenario_.disturbances[i]), disturbances[i],
          kNoNode);
    }
    row.push_back(disturbances[i]);
  }
  for (const NodeId parameter : scenario_.actual_parameters) row.push_back(evaluator_[parameter]);
  std::vector<double> state = current_.state;
  scenario_.simulator->Step(current_.step, 1, state, row);
  // The time is infinite until it has been measured, so what is counted has a bound.
  constexpr double kMostCountedSeconds = 1.0;
  CountWork(static_cast<size_t>(
      kOperationsPerSecond * std::min(scenario_.simulator->SecondsPerRow(), kMostCountedSeconds)));
  FEINT_RETURN_IF_ERROR(
      CheckFinite("the simulator's next ", state, scenario_.state_names, scenario_.next_state));
  return state;
}

absl::Status Plant::Advance(absl::Span<const double> action) {
  FEINT_RETURN_IF_ERROR(problem_.preparation.Pace());
  TimedState next{
      .step = current_.step + 1, .end = current_.end, .start_values = current_.start_values};
  FEINT_ASSIGN_OR_RETURN(next.memory, NextMemory(action));
  const std::vector<double> disturbances =
      Evaluate(disturbed_ ? scenario_.disturbance_draws : scenario_.disturbance_means);
  if (scenario_.simulator != nullptr) {
    FEINT_ASSIGN_OR_RETURN(next.state, Simulate(action, disturbances));
  } else {
    evaluator_.Set(scenario_.disturbances, disturbances);
    next.state = Evaluate(scenario_.next_state);
    FEINT_RETURN_IF_ERROR(
        CheckFinite("dynamics.", next.state, scenario_.state_names, scenario_.next_state));
  }
  MoveTo(std::move(next));
  if (world_) evaluator_.Set(scenario_.world, world_(++steps_in_world_));
  return absl::OkStatus();
}

std::vector<double> Plant::Violations(absl::Span<const double> action) {
  evaluator_.Set(scenario_.control, action);
  std::vector<double> violations = Evaluate(scenario_.violations);
  std::ranges::replace_if(
      violations, [](double value) { return std::isnan(value); }, kInfinity);
  return violations;
}

bool Plant::BreaksConstraint(absl::Span<const double> action) {
  return std::ranges::any_of(Violations(action), [](double violation) { return violation > 0; });
}

std::vector<double> Plant::StageTerms(absl::Span<const double> action) {
  evaluator_.Set(scenario_.control, action);
  return Evaluate(scenario_.stage_terms);
}

std::vector<double> Plant::ProcessNoise(absl::Span<const double> action) {
  evaluator_.Set(scenario_.control, action);
  return Evaluate(scenario_.estimator.process_noise);
}

absl::StatusOr<std::vector<double>> Plant::FallbackAction() {
  const std::vector<double> action = Evaluate(scenario_.fallback);
  FEINT_RETURN_IF_ERROR(
      CheckFinite("fallback.action.", action, scenario_.control_names, scenario_.fallback));
  return Clip(action);
}

absl::StatusOr<int> Plant::FallbackSteps() {
  const double steps = std::ceil(Evaluate(scenario_.fallback_steps)[0]);
  if (steps < 0) {
    return absl::FailedPreconditionError(
        absl::StrCat("at step ", current_.step, ", fallback.steps is ", steps, " at the state [",
                     absl::StrJoin(current_.state, ", "),
                     "]; it must never be negative, so use abs() of a speed"));
  }
  // A NaN counts as the most steps that are allowed.
  return static_cast<int>(steps <= limits::kHorizon ? steps : limits::kHorizon);
}

}  // namespace feint
