#include "feint/agent.h"

#include <utility>

namespace feint {

Agent::Agent(Client client, std::string scenario_id) : client_(std::move(client)) {
  request_.set_scenario_id(std::move(scenario_id));
}

absl::StatusOr<v1::ComputeActionResponse> Agent::Act(absl::Span<const double> state,
                                                     Client::Timeout timeout) {
  request_.mutable_state()->Assign(state.begin(), state.end());
  absl::StatusOr<v1::ComputeActionResponse> response = client_.ComputeAction(request_, timeout);
  if (!response.ok()) return response;
  if (!response->stopped()) request_.set_step(step() + 1);
  if (!response->stopped() || !response->plan().empty()) request_.set_plan(response->plan());
  return response;
}

void Agent::Reset(uint32_t step) {
  request_.set_step(step);
  request_.clear_plan();
  request_.clear_pending_actions();
}

}  // namespace feint
