#include "core/supervisor/logged_path.h"

#include <algorithm>
#include <cmath>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"
#include "core/scenario/settings.h"

namespace feint {
namespace {

double Slack(double value) { return std::min(1e-4 + 1e-5 * std::abs(value), 0.01); }
bool Near(double a, double b) { return std::abs(a - b) <= Slack(a); }

// Calling an action impossible convicts for certain, so one that is written with only 2 or 3
// decimals, or fewer, gets the benefit of its last digit.
double ActionSlack(double action) {
  for (const double scale : {1e2, 1e3}) {
    if (std::round(action * scale) / scale == action) return std::max(0.99 / scale, Slack(action));
  }
  return Slack(action);
}

// The values that the reference may have drawn for a logged control: past a limit, any.
Interval Unclipped(double action, Interval limits) {
  const double slack = ActionSlack(action);
  return {action <= limits.low + slack ? -kInfinity : action - slack,
          action >= limits.high - slack ? kInfinity : action + slack};
}

// Solves center + factor × z = draw for z row by row, in intervals.
bool CanDraw(const Law::Component& component, const Evaluator& values,
             const std::vector<Interval>& draws) {
  if (!(values[component.probability] > 0)) return false;
  std::vector<Interval> noise;
  for (size_t i = 0; i < draws.size(); ++i) {
    const double center = values[component.center[i]];
    Interval rest{draws[i].low - center, draws[i].high - center};
    const bool noisy = component.noise != NoiseKind::kNone;
    for (size_t j = 0; noisy && j < i; ++j) {
      const double factor = values[component.factor[i][j]];
      if (factor == 0) continue;
      const auto [low, high] = std::minmax({factor * noise[j].low, factor * noise[j].high});
      rest = {rest.low - high, rest.high - low};
    }
    const double scale = noisy ? values[component.factor[i][i]] : 0;
    const bool bounded = scale == 0 || component.noise == NoiseKind::kUniform;
    if (bounded && !(rest.low <= scale && rest.high >= 0)) return false;
    noise.push_back(scale == 0 ? Interval{} : Interval{rest.low / scale, rest.high / scale});
  }
  return true;
}

// `values` has run the ReferenceNodes at the action's state.
bool CanProduce(const CompiledScenario& scenario, const Evaluator& values,
                absl::Span<const double> action) {
  std::vector<Interval> draws;
  for (size_t i = 0; i < action.size(); ++i) {
    const auto& bounds = scenario.limits[i];
    const Interval limits =
        bounds ? Interval{values[bounds->first], values[bounds->second]} : Interval{};
    const double slack = ActionSlack(action[i]);
    if (action[i] < limits.low - slack || action[i] > limits.high + slack) return false;
    draws.push_back(Unclipped(action[i], limits));
  }
  return std::ranges::any_of(scenario.reference.components, [&](const Law::Component& component) {
    return CanDraw(component, values, draws);
  });
}

Nodes ReferenceNodes(const CompiledScenario& scenario) {
  Nodes roots = scenario.clipped.roots;
  for (const Law::Component& component : scenario.reference.components) {
    roots.push_back(component.probability);
    roots.insert(roots.end(), component.center.begin(), component.center.end());
    for (const Nodes& row : component.factor) roots.insert(roots.end(), row.begin(), row.end());
  }
  return scenario.graph.Needed(roots);
}

absl::Status CheckShape(const v1::Scenario& source, const v1::Path& path) {
  if (path.states().empty()) return FieldError("states", "needs at least one state");
  if (path.actions_size() > path.states_size() || path.actions_size() < path.states_size() - 1) {
    return FieldError("actions", "has ", path.actions_size(), " actions for ", path.states_size(),
                      " states; only the last state may lack one");
  }
  for (int i = 0; i < path.states_size(); ++i) {
    FEINT_RETURN_IF_ERROR(
        CheckVector(Indexed("states", i), path.states(i).values(), source.state()));
  }
  for (int i = 0; i < path.actions_size(); ++i) {
    FEINT_RETURN_IF_ERROR(
        CheckVector(Indexed("actions", i), path.actions(i).values(), source.control()));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<LoggedPath> LoggedPath::Read(const Problem& problem, const v1::Path& path,
                                            Executor& executor) {
  const CompiledScenario& scenario = *problem.scenario;
  FEINT_RETURN_IF_ERROR(CheckShape(scenario.source, path));
  FEINT_ASSIGN_OR_RETURN(const TimedState start,
                         problem.Locate(path.step(), path.states(0).values()));
  const Nodes reference_nodes = ReferenceNodes(scenario);
  Evaluator reference = problem.MakeEvaluator(scenario.graph, start);
  Plant plant(problem, start);
  LoggedPath log;
  for (int i = 0;; ++i) {
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    FEINT_ASSIGN_OR_RETURN(log.finished, plant.Stopped());
    if (log.finished || i == path.actions_size()) break;

    const absl::Span<const double> action = path.actions(i).values();
    problem.SetState(reference, plant.current());
    reference.Run(reference_nodes);
    if (!log.impossible && !CanProduce(scenario, reference, action)) log.impossible = i;
    // The model need not make sense of an action that the reference cannot produce.
    const absl::StatusOr<double> cost = plant.StageCost(action);
    if (!log.impossible) FEINT_RETURN_IF_ERROR(cost.status());
    log.steps.push_back({plant.current(), action, cost.value_or(kNaN)});
    log.cost += log.steps.back().cost;
    const absl::Status moved = plant.Advance(action);
    if (!log.impossible) FEINT_RETURN_IF_ERROR(moved);

    if (!moved.ok()) {
      TimedState next = plant.current();
      ++next.step;
      plant.MoveTo(std::move(next));
    }
    absl::Span<const double> logged;
    if (i + 1 < path.states_size()) {
      logged = path.states(i + 1).values();
      if (!log.strays_at && !std::ranges::equal(logged, plant.current().state, Near))
        log.strays_at = plant.current().step;
    }
    FEINT_RETURN_IF_ERROR(plant.Restart(logged));
    if (plant.Breaks(action)) log.cost = log.steps.back().cost = kInfinity;
  }
  log.last = plant.current();
  log.continued = std::ssize(log.steps) + 1 < path.states_size();
  if (log.finished) {
    FEINT_ASSIGN_OR_RETURN(const double terminal, plant.TerminalCost());
    log.cost += terminal;
  }
  return log;
}

}  // namespace feint
