#include "core/model/responses.h"

namespace feint {
namespace {

void SetPath(const Trajectory& from, v1::Path& path) {
  path.set_step(from.step);
  for (const auto& state : from.states) {
    path.add_states()->mutable_values()->Assign(state.begin(), state.end());
  }
  for (const auto& action : from.actions) {
    path.add_actions()->mutable_values()->Assign(action.begin(), action.end());
  }
  path.set_cost(from.cost);
}

}  // namespace

v1::ComputeActionResponse ToResponse(const ActionResult& result, const CompiledScenario& scenario) {
  v1::ComputeActionResponse response;
  response.mutable_action()->Assign(result.action.begin(), result.action.end());
  response.mutable_action_probabilities()->Assign(result.action_probabilities.begin(),
                                                  result.action_probabilities.end());
  response.mutable_fallback_action()->Assign(result.fallback_action.begin(),
                                             result.fallback_action.end());
  response.set_stopped(result.stopped);
  response.set_value(result.estimate.value);
  response.set_expected_cost(result.estimate.expected_cost);
  response.set_kl_divergence(result.estimate.kl_divergence);
  response.set_value_standard_error(result.estimate.errors.value);
  response.set_expected_cost_standard_error(result.estimate.errors.expected_cost);
  response.set_kl_divergence_standard_error(result.estimate.errors.kl_divergence);
  response.set_samples(result.samples);
  response.set_invalid_samples(result.invalid_samples);
  response.set_effective_sample_size(result.effective_sample_size);
  response.set_log_path_weight(result.log_path_weight);
  response.set_exact(result.exact);
  response.set_truncated(result.truncated);
  response.set_iterations(result.iterations);
  response.set_safety(result.safety);
  response.mutable_broken_constraints()->Assign(result.broken_constraints.begin(),
                                                result.broken_constraints.end());
  response.set_stalled(result.stalled);
  response.mutable_estimated_state()->Assign(result.estimated_state.begin(),
                                             result.estimated_state.end());
  for (size_t i = 0; i < result.estimates.size(); ++i) {
    v1::Estimate& estimate = (*response.mutable_estimates())[scenario.uncertain[i].name];
    estimate.set_mean(result.estimates[i].mean);
    estimate.set_stddev(result.estimates[i].stddev);
  }
  response.mutable_off_model()->Assign(result.off_model.begin(), result.off_model.end());
  for (size_t i = 0; i < result.cost_terms.size(); ++i) {
    (*response.mutable_cost_terms())[scenario.term_names[i]] = result.cost_terms[i];
  }
  if (result.planned_path) SetPath(*result.planned_path, *response.mutable_planned_path());
  if (result.plan) response.set_plan(Seal(*result.plan, scenario.revision));
  if (result.chosen_path) SetPath(*result.chosen_path, *response.mutable_chosen_path());
  for (const Trajectory& path : result.other_paths) SetPath(path, *response.add_other_paths());
  return response;
}

}  // namespace feint
