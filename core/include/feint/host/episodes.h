// Closed-loop episodes: a controller acts, and the scalar double-precision plant moves.
#ifndef FEINT_HOST_EPISODES_H_
#define FEINT_HOST_EPISODES_H_

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/model.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Answers a request, in this process or over gRPC.
using Policy =
    std::function<absl::StatusOr<v1::ComputeActionResponse>(const v1::ComputeActionRequest&)>;

struct EpisodeOptions {
  // What every call starts from. Its `state` (default: the scenario's initial_state), `step` and
  // moving shapes describe the start, and its parameters and surroundings are the plant's too. Each
  // call's seed and the plant's own noise derive from its `seed` and `index`.
  v1::ComputeActionRequest request;

  // Which episode this is, and its label.
  uint64_t index = 0;

  // The most actions to take. 0 runs to the horizon or, if it recedes, for `horizon` steps.
  int steps = 0;

  // Steps until an action takes effect. The plant gets zeros until the first one does.
  int delay = 0;

  // Whether calls tell the controller of delayed commands, in `pending_actions`.
  bool send_pending_actions = true;

  // The true values of some uncertain parameters. The others are drawn for each episode.
  std::map<std::string, double> plant;
};

struct Episode {
  // The actions are those in effect. The cost includes the terminal cost if `finished`.
  v1::Path path;

  // The path met `stop_when` or a fixed horizon, rather than the limit on steps.
  bool finished = false;

  // It finished by `stop_when`.
  bool arrived = false;

  // Sums over the calls.
  double path_weight_sum = 0;
  double effective_sample_size_sum = 0;
  double compute_seconds = 0;

  // The steps at which the action was the fallback's, and those whose action broke a constraint in
  // the plant, with a count for each constraint that was broken.
  std::vector<int> fallback_steps;
  std::vector<int> violating_steps;
  std::map<std::string, int> broken_constraints;

  // What each named term of the stage cost came to at each step.
  std::map<std::string, std::vector<double>> stage_terms;

  // Why the episode ended early, with the step and the state: the controller or the plant failed.
  absl::Status failure;

  // How many calls had a warning, and the warnings of the first that did.
  int warned_calls = 0;
  std::vector<std::string> first_warnings;
};

// Runs one episode. It is an error only if it cannot start. An empty `policy` follows the
// reference. Threads may run episodes of one model at the same time.
absl::StatusOr<Episode> RunEpisode(const Model& model, const Policy& policy,
                                   const EpisodeOptions& options);

}  // namespace feint

#endif  // FEINT_HOST_EPISODES_H_
