#ifndef FEINT_CLIENT_JOBS_SIMULATION_H_
#define FEINT_CLIENT_JOBS_SIMULATION_H_

#include <functional>
#include <optional>
#include <string>

#include "client/jobs/backend.h"
#include "client/jobs/report/figures.h"
#include "client/jobs/summaries.pb.h"
#include "feint/host/episodes.h"

namespace feint::jobs {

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
  // The first episodes, if the settings make a report. The caller labels and colours them.
  EpisodeGroup drawn;
};

// Whether the actions are drawn from the optimal policy, which is what an audit tests for.
bool IsStealthy(const v1::ComputeActionRequest& request);

using EpisodeCallback = std::function<void(const Episode&)>;

// Runs and audits the episodes, and shows each to `keep`, in order, unless that is empty. The
// result depends on the seed, and not on the threads, the agents or the kind of backend. A single
// agent runs on the calling thread.
absl::StatusOr<Run> RunSimulation(const Settings& settings, const Backend& backend,
                                  const Model& plant, const Actor& actor,
                                  const EpisodeCallback& keep = {});

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_SIMULATION_H_
