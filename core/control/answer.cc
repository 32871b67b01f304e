#include "core/control/answer.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"

namespace feint {
namespace {

// With fewer effective paths the answer is one lucky path, not a draw from the optimal policy.
constexpr double kCollapsed = 5;

// Rolls one path again, in double. If it turns invalid, `path` holds it up to there.
absl::Status Replay(const Problem& problem, const Position& start, const Paths& paths,
                    uint32_t index, v1::Path& path) {
  const std::vector<double> noise = paths.Noise(index, start.steps());
  const size_t width = problem.scenario->noise.shape().size();
  Plant plant(problem, start);
  path.set_step(start.step);
  for (size_t row = 0;; ++row) {
    const std::vector<double>& state = plant.position().state;
    path.add_states()->mutable_values()->Assign(state.begin(), state.end());
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    if (stopped) break;
    FEINT_ASSIGN_OR_RETURN(const std::vector<double> action,
                           plant.Draw(std::span(noise).subspan(row * width, width)));
    path.add_actions()->mutable_values()->Assign(action.begin(), action.end());
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(action));
    path.set_cost(path.cost() + cost);
    FEINT_RETURN_IF_ERROR(plant.Advance(action));
  }
  FEINT_ASSIGN_OR_RETURN(const double terminal, plant.TerminalCost());
  path.set_cost(path.cost() + terminal);
  return absl::OkStatus();
}

const Tally::Pick& Chosen(const Problem& problem, const Tally& tally) {
  if (tally.accepted) return *tally.accepted;
  return problem.selection == v1::SELECTION_SAMPLE ? tally.drawn : tally.cheapest;
}

absl::Status ReturnPaths(const Call& call, const Paths& paths, const Tally& tally,
                         v1::ComputeActionResponse& response) {
  const auto replay = [&](uint32_t index, v1::Path& path) {
    if (!Replay(call.problem, call.position, paths, index, path).ok()) path.set_cost(kNaN);
  };
  const uint32_t chosen = Chosen(call.problem, tally).path;
  const uint64_t count = std::min<uint64_t>(call.request.return_paths(), tally.sums.paths);
  replay(chosen, *response.mutable_chosen_path());
  for (uint32_t i = 0; i + 1 < count; ++i) {
    const absl::Status status = call.work.Checkpoint();
    if (absl::IsDeadlineExceeded(status)) {
      response.add_warnings("there was no time to return all the paths asked for");
      break;
    }
    FEINT_RETURN_IF_ERROR(status);
    replay(i < chosen ? i : i + 1, *response.add_other_paths());
  }
  return absl::OkStatus();
}

// Compares float's step at the size of each state with how far that state moves on the chosen path.
void WarnOfLostMotion(const Call& call, const Paths& paths, const Tally& tally,
                      v1::ComputeActionResponse& response) {
  constexpr double kLarge = 256;
  constexpr double kTolerated = 0.01;
  const std::vector<double>& start = call.position.state;
  const auto small = [](double value) { return std::abs(value) < kLarge; };
  if (tally.precision == Precision::kDouble || std::ranges::all_of(start, small)) return;

  v1::Path path;
  Replay(call.problem, call.position, paths, Chosen(call.problem, tally).path, path).IgnoreError();
  for (size_t i = 0; i < start.size(); ++i) {
    double motion = 0;
    for (int k = 1; k < path.states_size(); ++k) {
      motion = std::max(motion, std::abs(path.states(k).values(i) - path.states(k - 1).values(i)));
    }
    const double step = std::abs(start[i]) * std::numeric_limits<float>::epsilon();
    if (small(start[i]) || motion == 0 || step < kTolerated * motion) continue;
    response.add_warnings(absl::StrFormat(
        "the state %s is %g and moves at most %.2g a step, but float resolves only %.2g there; "
        "set precision: double",
        Quote(call.problem.scenario->source.state(i)), start[i], motion, step));
    return;
  }
}

}  // namespace

Estimate EstimateOf(const WeightSums& sums, double kl_weight) {
  if (!sums.has_weight()) return {kInfinity, kInfinity, 0, 0};
  return {sums.Value(kl_weight), sums.ExpectedCost(), sums.KlDivergence(kl_weight),
          sums.EffectiveSampleSize()};
}

absl::Status NoWeightError(const Problem& problem, const Position& position, const Paths& paths,
                           const WeightSums& sums) {
  std::string message = absl::StrFormat(
      "no path has weight: of %d, %d are invalid and %d have infinite cost (a hard constraint)",
      sums.paths, sums.invalid, sums.paths - sums.invalid);
  v1::Path path;
  if (const absl::Status first = Replay(problem, position, paths, 0, path); !first.ok()) {
    absl::StrAppend(&message, "; on the first, ", first.message());
  }
  return absl::FailedPreconditionError(message);
}

absl::StatusOr<Tally> TallyForCall(const Call& call, const Paths& paths, uint64_t samples) {
  return TallyPaths(paths, call.problem, call.position.step,
                    {.samples = samples,
                     .until = call.work.deadline(),
                     .mean_action = call.problem.selection == v1::SELECTION_MEAN},
                    call.work);
}

absl::Status SelectAction(const Call& call, const Paths& paths, const Tally& tally,
                          v1::ComputeActionResponse& response) {
  const Problem& problem = call.problem;
  const WeightSums& sums = tally.sums;
  if (!sums.has_weight()) return NoWeightError(problem, call.position, paths, sums);

  // The action is computed again from its noise, so that it is a draw of the reference in double.
  const Tally::Pick& chosen = Chosen(problem, tally);
  Plant plant(problem, call.position);
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> action,
                         problem.selection == v1::SELECTION_MEAN
                             ? plant.Clip(tally.mean_action)
                             : plant.Draw(paths.Noise(chosen.path, 1)));
  response.mutable_action()->Assign(action.begin(), action.end());

  const auto count = static_cast<double>(sums.paths);
  SetEstimate(EstimateOf(sums, problem.kl_weight), response);
  response.set_samples(sums.paths);
  response.set_effective_sample_size(sums.EffectiveSampleSize());
  response.set_invalid_samples(sums.invalid);
  response.set_exact(tally.accepted.has_value());
  response.set_truncated(tally.truncated);
  response.set_log_path_weight(chosen.log_ratio -
                               (chosen.cost - sums.least_cost) / problem.kl_weight -
                               sums.log_scale - std::log(sums.sum / count));

  if (!tally.accepted && sums.EffectiveSampleSize() < std::min(kCollapsed, count / 2)) {
    response.add_warnings(absl::StrFormat(
        "the effective sample size collapsed to %.1f of %d paths, so the action and figures are "
        "rough; raise samples or kl_weight",
        sums.EffectiveSampleSize(), sums.paths));
  }
  if (sums.invalid > 0) {
    response.add_warnings(absl::StrFormat(
        "%d of %d paths were invalid: a state, action or cost was not a finite number",
        sums.invalid, sums.paths));
  }
  return absl::OkStatus();
}

absl::Status Answer(const Call& call, const Paths& paths, const Tally& tally,
                    v1::ComputeActionResponse& response) {
  FEINT_RETURN_IF_ERROR(SelectAction(call, paths, tally, response));
  if (tally.precision != call.problem.precision) {
    response.add_warnings(
        "float could not hold these costs, so the paths were rolled twice; set precision: double");
  }
  WarnOfLostMotion(call, paths, tally, response);
  if (call.request.return_paths() == 0) return absl::OkStatus();
  return ReturnPaths(call, paths, tally, response);
}

}  // namespace feint
