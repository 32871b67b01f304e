#include "core/supervisor/step_ranks.h"

#include <algorithm>
#include <numeric>

#include "core/control/draws.h"
#include "core/control/streams.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Pilots take about this many steps together, with at most so many episodes and paths.
constexpr int kStepsOfPilots = 400;
constexpr int kMostPilots = 8;
constexpr uint64_t kMostPilotSamples = 2048;

// A pilot with a receding horizon runs for at most this many horizons, within these bounds.
constexpr int kPilotHorizons = 10;
constexpr int kShortestPilot = 100;
constexpr int kLongestPilot = 1000;

// This share of a forecast is spread evenly, for a robot that is earlier or later than the pilots.
constexpr double kEvenShare = 0.2;
constexpr double kLeastSquaredShift = 1e-6;

// Preferences within this share of each other tie.
constexpr double kRounding = 1e-9;

// The mean normal score of a candidate that is drawn by these weights.
double ShiftOf(std::vector<double> weights) {
  std::ranges::sort(weights);
  const auto count = static_cast<double>(weights.size());
  double shift = 0;
  for (size_t i = 0; i < weights.size() / 2; ++i) {
    shift -= (weights[weights.size() - 1 - i] - weights[i]) *
             NormalQuantile((static_cast<double>(i) + 0.5) / count);
  }
  return shift;
}

size_t DrawByWeight(const std::vector<double>& weights, RandomEngine& random) {
  double left = OpenFraction(random);
  size_t index = 0;
  while (index + 1 < weights.size() && left > weights[index]) left -= weights[index++];
  return index;
}

}  // namespace

absl::Status StepRanks::RunPilots(const TimedState& start, int steps) {
  pilot_start_ = start.step;
  pilot_steps_ = steps;
  squared_shifts_.clear();
  Problem problem = problem_;
  problem.samples = std::min(problem.samples, kMostPilotSamples);
  Warnings ignored;  // they are not about the log
  PathValues values(problem, solvers_, executor_, ignored);
  const int pilots = std::clamp(kStepsOfPilots / steps, 1, kMostPilots);
  for (int pilot = 0; pilot < pilots; ++pilot) {
    problem.seed = RandomBits(StreamOf(problem_, 0, StreamPurpose::kEpisode), pilot);
    RandomEngine random(problem.seed);
    Plant plant(problem, start);
    plant.Enter(RealWorld(problem));
    for (int i = 0; i < steps && plant.Restart().ok() && !plant.Stopped().value_or(true); ++i) {
      const std::vector<double> noise = FreshNoise(problem.scenario->noise.shape(), random);
      FEINT_ASSIGN_OR_RETURN(const PathValues::Candidates candidates,
                             values.WithRivals(plant.current(), noise, random));
      const std::vector<double> weights = candidates.Weights();
      if (i == std::ssize(squared_shifts_)) squared_shifts_.push_back(0);
      squared_shifts_[i] += std::pow(ShiftOf(weights), 2) / pilots;
      const std::vector<double>& action = candidates.actions[DrawByWeight(weights, random)];
      if (action.empty() || !plant.Advance(action).ok()) break;
    }
  }
  return executor_.interruption();
}

absl::StatusOr<std::vector<double>> StepRanks::Forecast(const LoggedPath& log) {
  const CompiledScenario& scenario = *problem_.scenario;
  const TimedState& start = log.steps[0].at;
  const bool receding = scenario.source.receding();
  const bool can_stop = !scenario.stop.roots.empty();
  int steps = receding ? std::clamp(kPilotHorizons * start.steps(), kShortestPilot, kLongestPilot)
                       : start.steps();
  if (!can_stop) steps = std::min(steps, static_cast<int>(log.steps.size()));
  const auto offset = [&] { return receding ? 0 : start.step - pilot_start_; };
  if (offset() < 0 || offset() + steps > pilot_steps_)
    FEINT_RETURN_IF_ERROR(RunPilots(start, steps));

  const auto known =
      std::span(squared_shifts_).subspan(std::min<size_t>(offset(), squared_shifts_.size()));
  const double mean = std::accumulate(known.begin(), known.end(), 0.0) /
                      static_cast<double>(std::max<size_t>(known.size(), 1));
  std::vector<double> forecast(known.begin(), known.end());
  if (!can_stop) forecast.resize(log.steps.size(), mean);
  for (double& squared : forecast)
    squared = std::lerp(squared, mean, kEvenShare) + kLeastSquaredShift;
  return forecast;
}

absl::StatusOr<RankScores> StepRanks::Of(const LoggedPath& log, const RecoveredNoise& noise,
                                         RandomEngine& random) {
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> forecast, Forecast(log));
  std::vector<Rank> ranks(log.steps.size());
  for (size_t i = 0; i < ranks.size(); ++i) {
    if (!log.steps[i].AnyKnown()) continue;
    FEINT_ASSIGN_OR_RETURN(const TimedState at, problem_.Restart(log.steps[i].at));
    if (Plant(problem_, at).Stopped().value_or(true)) continue;
    FEINT_ASSIGN_OR_RETURN(const PathValues::Candidates candidates,
                           values_.WithRivals(at, noise.steps[i].row, random));
    std::vector<double> costs = candidates.log_ratios;
    for (double& cost : costs) cost = -cost;
    ranks[i] = RankAmong(costs[0], std::span(costs).subspan(1), kRounding, random);
    ranks[i].shift = ShiftOf(candidates.Weights());
  }
  return RankScores(ranks, forecast, !problem_.scenario->stop.roots.empty(), random);
}

}  // namespace feint
