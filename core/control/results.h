// What the methods return. core/model turns it into protocol buffers.
#ifndef FEINT_CORE_CONTROL_RESULTS_H_
#define FEINT_CORE_CONTROL_RESULTS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/control/plan.h"
#include "core/expression/operations.h"
#include "core/kernel/weights.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// The optimal policy Q, as seen from one state.
struct ValueEstimate {
  double value = 0;  // J = expected_cost + λ kl_divergence; infinite if no path has weight
  double expected_cost = 0;
  double kl_divergence = 0;
  double effective_sample_size = kInfinity;  // infinite if the figures were not sampled
  WeightSums::StandardErrors errors;

  // Whether the effective sample size is under `enough`, so that the figures are unreliable.
  // `well_resampled` paths are exempt: on a long mission all resampled paths descend from a few,
  // however well each step was sampled.
  bool HasFewerEffectivePathsThan(double enough) const {
    return effective_sample_size < enough && !well_resampled;
  }
  bool well_resampled = false;
};

// Consecutive states from `step`, with the action taken in each but the last.
struct Trajectory {
  int step = 0;
  std::vector<std::vector<double>> states;
  std::vector<std::vector<double>> actions;
  double cost = 0;
  double own_cost = 0;  // before a broken constraint has made `cost` infinite
};

// Most fields are those of ComputeActionResponse with the same names.
struct ActionResult {
  // If not empty, this says why no path has weight. Of the rest, only the counts are then set, and
  // `best_noise` and `plan` by a method that has searched for the least violation.
  std::string no_weight;
  bool costs_are_infinite = false;  // even without counting the constraints

  std::vector<double> action;
  bool stopped = false;
  std::vector<double> fallback_action;
  ValueEstimate estimate;

  uint64_t samples = 0;
  uint64_t invalid_samples = 0;
  double effective_sample_size = 0;  // of the paths that the action was chosen from
  double log_path_weight = 0;
  bool exact = false;
  bool truncated = false;

  uint32_t iterations = 0;
  std::vector<double> action_probabilities;
  std::vector<double> cost_terms;  // by CompiledScenario::term_names

  v1::Safety safety = v1::SAFETY_UNSPECIFIED;
  std::vector<std::string> broken_constraints;
  bool stalled = false;

  struct Estimate {
    double mean;
    double stddev;
  };
  std::vector<double> estimated_state;
  std::vector<Estimate> estimates;  // by CompiledScenario::uncertain
  std::vector<std::string> off_model;

  // From a method that rolls whole paths, if the query wants them: rows of the reference's standard
  // noise that give the best path, and the actions that the method means to take.
  std::vector<double> best_noise;
  std::vector<double> intended_noise;

  // With constraints: the first rows of noise of further draws from the optimal policy.
  std::vector<std::vector<double>> redraws;

  std::optional<Plan> plan;
  std::optional<Trajectory> planned_path;
  std::optional<Trajectory> chosen_path;
  std::vector<Trajectory> other_paths;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_RESULTS_H_
