#include "core/supervisor/step_ranks.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/control/draws.h"
#include "core/control/sampling/importance.h"
#include "core/control/streams.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/action_tilt.h"

namespace feint {
namespace {

// A pilot is a simulated episode of the optimal policy, from which the steps' shifts are forecast.
// The pilots take about this many steps together, with at most so many episodes and paths.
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

// The steps of a run share one set of rollouts. If it can be, a run is long enough for those to
// cost about this many operations for each step.
constexpr double kOperationsPerStep = 7e5;

// The preference changes little within this share of a horizon. A longer run would crowd its
// rivals.
constexpr int kRunsInAHorizon = 3;
constexpr int kLongestRun = 24;

// Preferences within this share of each other tie.
constexpr double kPreferenceRounding = 1e-9;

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
      const auto action = plant.Draw(candidates.noises[DrawByWeight(weights, random)]);
      if (!action.ok() || !plant.Advance(*action).ok()) break;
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

int StepRanks::StepsOfARun() const {
  const int horizon = static_cast<int>(problem_.scenario->source.horizon());
  const absl::StatusOr<const RolloutProgram*> program = ReferenceProgram(solvers_);
  const double operations =
      program.ok() && solvers_.traits(problem_.method).rolls_paths
          ? horizon * (*program)->OperationCount(problem_.surroundings) *
                static_cast<double>(std::min(problem_.samples, ActionTilt::kMostPaths) *
                                    problem_.draws)
          : kInfinity;
  const double longest = std::clamp(horizon / kRunsInAHorizon, 1, kLongestRun);
  return static_cast<int>(std::clamp(std::ceil(operations / kOperationsPerStep), 1.0, longest));
}

// The steps of a run are ranked as if their noise had been drawn at its first. Each joins the
// rivals of the next, which leaves the ranks independent (Rényi's theorem on sequential ranks).
absl::StatusOr<StepRanks::Ranked> StepRanks::Of(const LoggedPath& log, const RecoveredNoise& noise,
                                                RandomEngine& random) {
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> forecast, Forecast(log));
  std::vector<Rank> ranks(log.steps.size());
  std::vector<double> rough_ratios(ranks.size());
  PathValues::Candidates run;
  const int run_length = StepsOfARun();
  const double mean_tolerance = std::ranges::max(noise.mean_tolerance);
  size_t run_end = 0;
  std::vector<double> rivals;  // their preferences, negated so that they rank as costs do
  double shift = 0;
  double log_mean_ratio = 0;
  for (size_t i = 0; i < ranks.size(); ++i) {
    if (!log.steps[i].AnyKnown()) continue;
    if (i >= run_end) {
      FEINT_ASSIGN_OR_RETURN(const TimedState at, problem_.Restart(log.steps[i].at));
      if (Plant(problem_, at).Stopped().value_or(true)) continue;
      FEINT_ASSIGN_OR_RETURN(run, values_.WithRivals(at, noise.steps[i].row, random));
      run_end = i + (i < kStepsRankedAlone ? 1 : run_length);
      rivals.clear();
      for (const double ratio : std::span(run.log_ratios).subspan(1)) rivals.push_back(-ratio);
      const std::vector<double> weights = run.Weights();
      shift = ShiftOf(weights);
      const size_t best = std::ranges::max_element(weights) - weights.begin();
      log_mean_ratio = run.log_ratios[best] - std::log(weights[best] * std::ssize(weights));
    } else {
      FEINT_ASSIGN_OR_RETURN(run.log_ratios[0], run.preference(noise.steps[i].row));
    }
    ranks[i] = RankAmong(-run.log_ratios[0], rivals, kPreferenceRounding, random);
    ranks[i].shift = shift;
    if (std::optional<double>& score = ranks[i].score) *score -= mean_tolerance;
    rivals.push_back(-run.log_ratios[0]);
    if (std::isfinite(log_mean_ratio)) rough_ratios[i] = run.log_ratios[0] - log_mean_ratio;
  }
  return Ranked{RankScores(ranks, forecast, !problem_.scenario->stop.roots.empty(), random),
                std::move(rough_ratios)};
}

}  // namespace feint
