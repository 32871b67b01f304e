#include "core/supervisor/disturbed_paths.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/control/streams.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/logs/law_inversion.h"
#include "core/supervisor/path_values.h"

namespace feint {

// The episodes advance together, one step at a time, since a receding problem may be solved anew
// for each step.
absl::StatusOr<DisturbedPaths> DisturbedPaths::Roll(const Problem& problem, const Solvers& solvers,
                                                    const TimedState& start, Executor& executor) {
  struct Episode {
    TimedState at;
    double log_ratio = 0;
    double cost = 0;
    bool ended = false;
  };
  const CompiledScenario& scenario = *problem.scenario;
  std::vector<Episode> episodes(std::min(problem.samples, kMostPaths), {start});
  // The caller has the solution's warnings at the start. Those from where only the reference strays
  // say nothing of the power.
  Warnings ignored;
  PathValues values(problem, solvers, executor, ignored);
  RandomEngine random(RandomBits(StreamOf(problem, start.step, StreamPurpose::kAudit), 0));
  Plant plant(problem, start);
  std::vector<double> disturbance_noise;
  for (int step = start.step; step < start.end; ++step) {
    for (Episode& episode : episodes) {
      if (episode.ended) continue;
      disturbance_noise = FreshNoise(scenario.disturbance_noise.shape(), random);
      plant.MoveTo(episode.at);
      plant.Enter([&](int /*steps*/) { return std::span<const double>(disturbance_noise); });
      const absl::StatusOr<std::vector<double>> action =
          plant.Draw(FreshNoise(scenario.noise.shape(), random));
      episode.cost += action.ok() ? plant.StageCost(*action).value_or(kNaN) : kNaN;
      if (std::isnan(episode.cost) || !plant.Advance(*action).ok()) {
        episode = {.log_ratio = -kInfinity, .cost = kNaN, .ended = true};
        continue;
      }
      FEINT_ASSIGN_OR_RETURN(const ValueEstimate here, values.At(episode.at));
      FEINT_ASSIGN_OR_RETURN(const double action_value, values.OfAction(episode.at, *action));
      episode.log_ratio += values.LogRatio(here.value, action_value);
      episode.at = plant.current();
      episode.ended = plant.Stopped().value_or(true);
      if (episode.ended) episode.cost += plant.TerminalCost().value_or(kNaN);
    }
  }
  DisturbedPaths paths;
  double valid = 0;
  for (const Episode& episode : episodes) {
    paths.ratios_.push_back(std::exp(episode.log_ratio));
    if (std::isnan(episode.cost)) continue;
    paths.mean_cost_ += episode.cost;
    ++valid;
  }
  paths.mean_cost_ /= valid;
  std::ranges::sort(paths.ratios_);
  return paths;
}

double DisturbedPaths::Power(double significance) const {
  if (significance == 0) return 0;
  const auto passed =
      static_cast<size_t>(std::lround((1 - significance) * static_cast<double>(size())));
  const double missed =
      std::accumulate(ratios_.begin(), ratios_.begin() + passed, 0.0) / static_cast<double>(size());
  return std::max(1 - missed, significance);
}

}  // namespace feint
