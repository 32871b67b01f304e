#include "core/control/sampling/answer.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/control/replay.h"
#include "core/control/sampling/diagnostics.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// With fewer effective paths the answer is one lucky path, not a draw from the optimal policy.
constexpr double kCollapsedSampleSize = 5;

void AddNoiseOfPaths(const ActionQuery& query, const PathSampler& paths, const Tally& tally,
                     ActionResult& result) {
  const Problem& problem = query.problem;
  result.best_noise = paths.Noise(tally.cheapest.path, query.start.steps());
  for (const Tally::Pick& redrawn : tally.redrawn) {
    if (redrawn.cost < kInfinity) result.redraws.push_back(paths.Noise(redrawn.path, 1));
  }
  if (!query.wants_intended_noise) return;
  const bool mean = problem.selection == v1::SELECTION_MEAN && paths.Features() > 0;
  result.intended_noise =
      mean ? tally.mean_features
           : paths.Noise(tally.Chosen(problem.selection).path, query.start.steps());
  result.intended_noise.resize(result.best_noise.size());
}

absl::Status ReturnPaths(const ActionQuery& query, const PathSampler& paths, const Tally& tally,
                         ActionResult& result, Warnings& warnings) {
  const uint32_t chosen = tally.Chosen(query.problem.selection).path;
  const uint64_t count = std::min<uint64_t>(query.return_paths, tally.sums.paths);
  for (uint32_t i = 0; i < count; ++i) {
    // The chosen path comes first, and then the others in order.
    uint32_t index = chosen;
    if (i > 0) index = i <= chosen ? i - 1 : i;
    Trajectory path =
        ReplayedPath(query.problem, query.start, paths.Noise(index, query.start.steps()));
    const absl::Status status =
        i == 0 ? query.executor.interruption() : query.executor.Checkpoint();
    if (absl::IsDeadlineExceeded(status)) {
      warnings.Add("paths", "there was no time to return all the paths asked for");
      break;
    }
    FEINT_RETURN_IF_ERROR(status);
    if (i == 0) {
      result.chosen_path = std::move(path);
    } else {
      result.other_paths.push_back(std::move(path));
    }
  }
  return absl::OkStatus();
}

}  // namespace

TallyOptions OptionsForAction(const ActionQuery& query, uint64_t samples) {
  const Problem& problem = query.problem;
  const bool may_redraw =
      problem.selection == v1::SELECTION_SAMPLE && !problem.scenario->constraints.empty();
  return {.samples = samples,
          .truncate_at = query.until,
          .mean_action = problem.selection == v1::SELECTION_MEAN,
          .enough_effective = problem.target_effective_sample_size,
          .redraws = may_redraw ? Tally::kMostRedraws : 0};
}

absl::StatusOr<Tally> TallyForAction(const ActionQuery& query, const PathSampler& paths,
                                     uint64_t samples) {
  return TallyPaths(paths, query.problem, query.start.step, OptionsForAction(query, samples),
                    query.executor);
}

absl::StatusOr<Diagnosed<ActionResult>> SelectAction(const ActionQuery& query,
                                                     const PathSampler& paths, const Tally& tally,
                                                     const char* remedy) {
  const Problem& problem = query.problem;
  const WeightSums& sums = tally.sums;
  if (!sums.has_weight()) {
    NoWeight cause = WhyNoWeight(problem, query.start, sums, paths.Noise(0, query.start.steps()));
    return Diagnosed(ActionResult{.no_weight = std::move(cause.message),
                                  .costs_are_infinite = cause.infinite_cost,
                                  .samples = sums.paths,
                                  .invalid_samples = sums.invalid,
                                  .truncated = tally.truncated},
                     CheckValidity(sums));
  }

  const Tally::Pick& chosen = tally.Chosen(problem.selection);
  const auto count = static_cast<double>(sums.paths);
  ActionResult result{.estimate = EstimateOf(tally, problem.kl_weight),
                      .samples = sums.paths,
                      .invalid_samples = sums.invalid,
                      .effective_sample_size = sums.EffectiveSampleSize(),
                      .log_path_weight = chosen.log_ratio -
                                         (chosen.cost - sums.least_cost) / problem.kl_weight -
                                         sums.log_scale - std::log(sums.sum / count),
                      .exact = tally.accepted && !problem.scenario->plans_over_draws(),
                      .truncated = tally.truncated,
                      .cost_terms = tally.mean_results};
  // The action is computed again from its noise, so that it is a draw of the reference in double.
  Plant plant(problem, query.start);
  FEINT_ASSIGN_OR_RETURN(result.action, problem.selection == v1::SELECTION_MEAN
                                            ? plant.Clip(tally.mean_action)
                                            : plant.Draw(paths.Noise(chosen.path, 1)));
  Warnings warnings;
  if (!tally.accepted &&
      result.estimate.HasFewerEffectivePathsThan(std::min(kCollapsedSampleSize, count / 2))) {
    warnings.Add("sample size",
                 absl::StrFormat("the effective sample size collapsed to %.1f of %d paths, so the "
                                 "action and figures are rough; %s",
                                 sums.EffectiveSampleSize(), sums.paths, remedy));
  }
  warnings.Merge(CheckValidity(sums));
  return Diagnosed(std::move(result), std::move(warnings));
}

absl::StatusOr<Diagnosed<ActionResult>> AnswerFromPaths(const ActionQuery& query,
                                                        const PathSampler& paths,
                                                        const Tally& tally, const char* remedy) {
  Warnings warnings;
  FEINT_ASSIGN_OR_RETURN(ActionResult result,
                         warnings.Collect(SelectAction(query, paths, tally, remedy)));
  if (!result.no_weight.empty()) return Diagnosed(std::move(result), std::move(warnings));
  if (query.wants_noise) AddNoiseOfPaths(query, paths, tally, result);
  warnings.Merge(CheckRollouts(query.problem, query.start, paths, tally));
  if (query.return_paths > 0) {
    FEINT_RETURN_IF_ERROR(ReturnPaths(query, paths, tally, result, warnings));
  }
  return Diagnosed(std::move(result), std::move(warnings));
}

}  // namespace feint
