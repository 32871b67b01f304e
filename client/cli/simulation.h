#ifndef FEINT_CLIENT_CLI_SIMULATION_H_
#define FEINT_CLIENT_CLI_SIMULATION_H_

#include <optional>
#include <ostream>
#include <string>

#include "client/cli/backend.h"
#include "client/cli/report/figures.h"
#include "client/cli/summaries.pb.h"

namespace feint::cli {

// Who acts in a set of episodes.
struct Actor {
  // The reference, or else the optimal policy.
  bool reference = false;
  // The policy's weight, and the one that the audit tests for. None: no audit.
  std::optional<double> kl_weight;
  // Goes before each episode's number in its label.
  std::string prefix;
};

struct Run {
  Simulation summary;
  // With --report, the first episodes. The caller labels and colours them.
  Group drawn;
};

// Whether the actions are drawn from the optimal policy, which is what an audit tests for.
bool IsStealthy(const v1::ComputeActionRequest& request);

// Runs and audits --episodes, and writes them to `csv` unless it is null. The result depends on the
// seed, and not on --threads, --agents or the kind of backend.
absl::StatusOr<Run> RunSimulation(const Flags& flags, const Backend& backend, const Model& plant,
                                  const Actor& actor, std::ostream* csv);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_SIMULATION_H_
