#include "core/control/action_probabilities.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/errors/status_macros.h"

namespace feint {

absl::Status CheckHasProbabilities(const Problem& problem, const MethodTraits& method) {
  if (!problem.scenario->reference.IsDiscrete())
    return absl::FailedPreconditionError("return_probabilities needs a categorical reference");
  if (method.stealthy) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("return_probabilities needs a random policy, and the method ",
                   problem.MethodName(), " finds only the best action"));
}

absl::StatusOr<Diagnosed<std::vector<double>>> ActionProbabilities(const Problem& problem,
                                                                   const Solver& solver,
                                                                   const TimedState& at,
                                                                   Executor& executor) {
  const CompiledScenario& scenario = *problem.scenario;
  const std::vector<Law::Component>& values = scenario.reference.components;
  Problem per_action = problem;
  per_action.samples = (problem.samples + values.size() - 1) / values.size();
  FEINT_ASSIGN_OR_RETURN(const std::unique_ptr<ValueFunction> value,
                         solver.Solve(per_action, at, executor));
  FEINT_RETURN_IF_ERROR(value->CheckDomain(at));

  Warnings warnings;
  Plant plant(problem, at);
  std::vector<double> weights;  // first their logarithms
  double probability_so_far = 0;
  for (const Law::Component& component : values) {
    std::vector<double> action =
        plant.Evaluate({scenario.graph, Join({component.center, {component.probability}})});
    const double probability = action.back();
    action.pop_back();
    weights.push_back(-kInfinity);
    if (!(probability > 0)) continue;
    FEINT_ASSIGN_OR_RETURN(action, plant.Clip(action));
    // The uniform noise that selects this action: the middle of its interval of probability.
    const std::vector<double> noise(scenario.noise.shape().size(),
                                    probability_so_far + probability / 2);
    probability_so_far += probability;
    const absl::StatusOr<double> cost = warnings.Collect(
        scenario.plans_over_draws() && noise.size() == 1 ? value->ValueOfDraw(at, action, noise)
                                                         : value->ActionValue(at, action));
    // An action that leads to an invalid state has no weight, as its paths have none.
    if (absl::IsFailedPrecondition(cost.status())) continue;
    FEINT_RETURN_IF_ERROR(cost.status());
    weights.back() = std::log(probability) - *cost / problem.kl_weight;
  }
  const double greatest = std::ranges::max(weights);
  if (greatest == -kInfinity) {
    warnings.Add("probabilities",
                 "action_probabilities is empty: no action has a path with weight");
    weights.clear();
  }
  for (double& weight : weights) weight = std::exp(weight - greatest);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return Diagnosed(std::move(weights), std::move(warnings));
}

}  // namespace feint
