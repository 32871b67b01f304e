// What the methods return. core/model turns it into protocol buffers.
#ifndef FEINT_CORE_CONTROL_RESULTS_H_
#define FEINT_CORE_CONTROL_RESULTS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/control/plan.h"
#include "core/expression/operations.h"

namespace feint {

// The optimal policy Q, as seen from one state.
struct ValueEstimate {
  double value = 0;  // J = expected_cost + λ kl_divergence; infinite if no path has weight
  double expected_cost = 0;
  double kl_divergence = 0;
  double effective_sample_size = kInfinity;  // infinite if the figures were not sampled
};

// Consecutive states from `step`, with the action taken in each but the last.
struct Trajectory {
  int step = 0;
  std::vector<std::vector<double>> states;
  std::vector<std::vector<double>> actions;
  double cost = 0;
};

// Each field is that of ComputeActionResponse with the same name.
struct ActionResult {
  std::vector<double> action;
  bool stopped = false;
  ValueEstimate estimate;

  uint64_t samples = 0;
  uint64_t invalid_samples = 0;
  double effective_sample_size = 0;  // of the paths that the action was chosen from
  double log_path_weight = 0;
  bool exact = false;
  bool truncated = false;

  std::optional<Plan> plan;
  std::optional<Trajectory> chosen_path;
  std::vector<Trajectory> other_paths;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_RESULTS_H_
