#include "core/control/sampling/diagnostics.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/control/sampling/replay.h"
#include "core/errors/messages.h"

namespace feint {
namespace {

// Compares float's spacing at the size of each state with how far that state moves on one path.
void CheckMotion(const Problem& problem, const TimedState& start, const PathSampler& paths,
                 uint32_t index, Warnings& warnings) {
  const auto large = [](double value) {
    return FloatLosesChange(value, std::numeric_limits<double>::min());
  };
  if (std::ranges::none_of(start.state, large)) return;

  Trajectory path;
  Replay(problem, start, paths, index, path).IgnoreError();
  for (size_t i = 0; i < start.state.size(); ++i) {
    double motion = 0;
    for (size_t k = 1; k < path.states.size(); ++k) {
      motion = std::max(motion, std::abs(path.states[k][i] - path.states[k - 1][i]));
    }
    const double value = start.state[i];
    if (!FloatLosesChange(value, motion)) continue;
    return warnings.Add(
        "lost motion",
        absl::StrFormat("the state %s is %g and moves at most %.2g a step, but float resolves only "
                        "%.2g there; set precision: double",
                        Quote(problem.scenario->source.state(i)), value, motion,
                        std::abs(value) * std::numeric_limits<float>::epsilon()));
  }
}

}  // namespace

ValueEstimate EstimateOf(const WeightSums& sums, double kl_weight) {
  if (!sums.has_weight()) return {kInfinity, kInfinity, 0, 0};
  return {sums.Value(kl_weight), sums.ExpectedCost(), sums.KlDivergence(kl_weight),
          sums.EffectiveSampleSize()};
}

Warnings CheckValidity(const WeightSums& sums) {
  Warnings warnings;
  if (sums.invalid > 0) {
    warnings.Add("invalid paths",
                 absl::StrFormat(
                     "%d of %d paths were invalid: a state, action or cost was not a finite number",
                     sums.invalid, sums.paths));
  }
  return warnings;
}

Warnings CheckRollouts(const Problem& problem, const TimedState& start, const PathSampler& paths,
                       const Tally& tally) {
  Warnings warnings = CheckValidity(tally.sums);
  if (tally.rolled_twice && tally.sums.has_weight()) {
    warnings.Add(
        "rolled twice",
        "float could not hold these costs, so the paths were rolled twice; set precision: double");
  }
  if (tally.precision == Precision::kFloat) {
    CheckMotion(problem, start, paths, tally.Chosen(problem.selection).path, warnings);
  }
  return warnings;
}

absl::Status NoWeightError(const Problem& problem, const TimedState& start,
                           const PathSampler& paths, const WeightSums& sums) {
  std::string message = absl::StrFormat(
      "no path has weight: of %d, %d are invalid and %d have infinite cost (a hard constraint)",
      sums.paths, sums.invalid, sums.paths - sums.invalid);
  Trajectory path;
  if (const absl::Status first = Replay(problem, start, paths, 0, path); !first.ok()) {
    absl::StrAppend(&message, "; on the first, ", first.message());
  }
  return absl::FailedPreconditionError(message);
}

}  // namespace feint
