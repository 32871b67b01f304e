// Closed-loop episodes: a controller acts, and the scalar double-precision plant moves.
#ifndef FEINT_HOST_EPISODES_H_
#define FEINT_HOST_EPISODES_H_

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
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

  // The plant's own values of some parameters, which the controller is not told. An uncertain
  // parameter that is not among them is drawn for each episode.
  std::map<std::string, double> plant;

  // Whether the estimator's sensor noise and process noise are added.
  bool noisy = false;
};

// What the controller believed of an uncertain parameter at one call, and what was true.
struct EstimateAtStep {
  double mean;
  double stddev;
  double truth;
};

struct Episode {
  // As the robot would log it.
  const v1::Path& log() const { return measured ? *measured : path; }

  // The actions are those in effect. The cost includes the terminal cost if `finished`.
  v1::Path path;

  // With `noisy`: the same with the states as measured, and NaN for those that are not.
  std::optional<v1::Path> measured;

  // The path met `stop_when` or a fixed horizon, rather than the limit on steps.
  bool finished = false;

  // It finished by `stop_when`: at the true state or, with an estimator, at the estimated one.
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

  // With an estimator, by parameter and step. And the steps at which the answer had `off_model`.
  std::map<std::string, std::vector<EstimateAtStep>> estimates;
  std::vector<int> off_model_steps;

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

// The same episode a step at a time, with settings that may change on the way. For one thread at a
// time.
class RunningEpisode {
 public:
  static absl::StatusOr<std::unique_ptr<RunningEpisode>> Start(Model model, Policy policy,
                                                               EpisodeOptions options);
  virtual ~RunningEpisode() = default;

  // Whether it has finished, failed or taken all its steps.
  virtual bool over() const = 0;

  // Takes one step. It takes none if the episode is over, or is found to end at the current state.
  virtual void Advance() = 0;

  // Replaces the options' request, whose `seed` and `step` must stay the same. The robot keeps its
  // state, its plan and its random streams. After an error, the old request still holds.
  virtual absl::Status Change(const v1::ComputeActionRequest& request) = 0;

  // What has happened since the previous TakeRecord. Its path starts where that record's ended.
  virtual Episode TakeRecord() = 0;
};

}  // namespace feint

#endif  // FEINT_HOST_EPISODES_H_
