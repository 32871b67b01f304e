#ifndef FEINT_AGENT_H_
#define FEINT_AGENT_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "feint/client.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// One robot's side of the control loop: it counts the steps and carries the plan from each call to
// the next. Use an Agent from one thread at a time; any number may share a Client.
//
//   feint::Agent agent(*client, "unicycle-patrol");
//   (*agent.request().mutable_parameters())["goal_y"] = 8;
//   absl::StatusOr<feint::v1::ComputeActionResponse> response = agent.Act({0, 0, 1, 0});
class Agent {
 public:
  Agent(Client client, std::string scenario_id);

  // Asks for the action in `state`, and moves on one step. An error or a `stopped` answer leaves
  // the step and the plan as they were, except that the memory follows a `fallback_action`.
  absl::StatusOr<v1::ComputeActionResponse> Act(absl::Span<const double> state,
                                                Client::Timeout timeout = {});

  // Starts a new episode at `step`, with no plan and no pending actions.
  void Reset(uint32_t step = 0);

  // The step of the next call.
  uint32_t step() const { return request_.step(); }

  // What the next calls send. Parameters, regions, pending actions and other settings stay until
  // they are changed. A `seed` makes the episode repeatable, with new noise at each step.
  v1::ComputeActionRequest& request() { return request_; }

 private:
  Client client_;
  v1::ComputeActionRequest request_;
};

}  // namespace feint

#endif  // FEINT_AGENT_H_
