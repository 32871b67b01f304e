#include "core/supervisor/mission_figures.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "absl/strings/str_format.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/episodes_needed.h"
#include "core/supervisor/kl_budget.h"
#include "core/supervisor/mission.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// By default a weight gets as many episodes as this much work allows, within these bounds.
constexpr double kDefaultOperations = 1e11;
constexpr double kFewestEpisodes = 10;
constexpr double kMostEpisodes = 1000;

// The reference's episodes roll no paths and so are cheap. It gets at least this many of them, or
// as many as have this many steps in all if that is fewer.
constexpr double kReferenceEpisodes = 1000;
constexpr double kReferenceSteps = 500'000;

// About how many weights a search for a budget tries.
constexpr double kWeightsOfASearch = 7;

struct SampleMean {
  explicit SampleMean(std::span<const double> values) {
    const auto count = static_cast<double>(values.size());
    value = std::accumulate(values.begin(), values.end(), 0.0) / count;
    double squares = 0;
    for (const double each : values) squares += (each - value) * (each - value);
    standard_error = std::isfinite(value) ? std::sqrt(squares / count / (count - 1)) : 0;
  }

  double value;
  double standard_error;
};

double ShareOfZeros(std::span<const double> costs) {
  return static_cast<double>(std::ranges::count(costs, 0)) / static_cast<double>(costs.size());
}

// The best test flags the episodes whose ratio L is above some c. The agent's own episodes tell how
// often it flags an honest one, as the mean of 1/L over those that it flags. An episode above c
// adds 1 - c/L to the power, once the share of the level that it uses up is allowed for.
struct BestTest {
  // `log_ratios` are in falling order.
  BestTest(std::span<const double> log_ratios, double significance) {
    const auto count = static_cast<double>(log_ratios.size());
    double level_left = significance * count;
    size_t flagged = 0;
    for (; flagged < log_ratios.size() && std::exp(-log_ratios[flagged]) < level_left; ++flagged)
      level_left -= std::exp(-log_ratios[flagged]);
    if (flagged == log_ratios.size()) return;
    const double threshold = log_ratios[flagged];
    const double part = level_left > 0 ? level_left * std::exp(threshold) : 0;
    power = std::max((static_cast<double>(flagged) + part) / count, significance);
    std::vector<double> influences(log_ratios.size());
    for (size_t i = 0; i < flagged; ++i) influences[i] = 1 - std::exp(threshold - log_ratios[i]);
    standard_error = SampleMean(influences).standard_error;
  }

  double power = 1;
  double standard_error = 0;
};

v1::EvaluateResponse::Point PointOf(const Problem& problem, MissionSample sample, double kl_weight,
                                    std::span<const double> levels) {
  std::vector<double> totals = sample.costs;
  for (size_t i = 0; i < totals.size(); ++i) totals[i] += kl_weight * sample.log_ratios[i];
  const SampleMean cost(sample.costs);
  const SampleMean divergence(sample.log_ratios);
  const double nats = std::max(divergence.value, 0.0);
  v1::EvaluateResponse::Point point;
  point.set_kl_weight(kl_weight);
  point.set_value(cost.value + kl_weight * nats);
  point.set_value_standard_error(SampleMean(totals).standard_error);
  point.set_expected_cost(cost.value);
  point.set_expected_cost_standard_error(cost.standard_error);
  point.set_kl_divergence(nats);
  point.set_kl_divergence_standard_error(divergence.standard_error);
  point.set_error_bound(std::exp(-nats) / 2);
  point.set_zero_cost_probability(ShareOfZeros(sample.costs));
  if (sample.effective_sample_size > 0)
    point.set_effective_sample_size(sample.effective_sample_size);

  RandomEngine random(problem.seed);
  if (const auto needed = EpisodesNeeded(*problem.scenario, sample.audited, /*independent=*/true,
                                         levels[0], random))
    point.set_episodes_needed(*needed);

  std::ranges::sort(sample.log_ratios, std::greater<>());
  const BestTest test(sample.log_ratios, levels[0]);
  point.set_detection_power(test.power);
  point.set_detection_power_standard_error(test.standard_error);
  for (const double level : levels.subspan(1)) {
    v1::EvaluateResponse::RocPoint& roc = *point.add_roc();
    roc.set_significance(level);
    roc.set_detection_power(BestTest(sample.log_ratios, level).power);
  }
  return point;
}

absl::StatusOr<int> StepsOf(const Problem& problem, const v1::EvaluateRequest& request,
                            const TimedState& start) {
  if (!request.has_steps()) return start.steps();
  if (request.steps() == 0) return FieldError("steps", "must be at least 1, not 0");
  FEINT_RETURN_IF_ERROR(CheckLimit("steps", request.steps(), limits::kMissionSteps, "steps"));
  const auto steps = static_cast<int>(request.steps());
  return problem.scenario->source.receding() ? steps : std::min(steps, start.steps());
}

// The number of episodes for each weight. Also tells the mission how many to expect over `runs`
// weights.
absl::StatusOr<uint32_t> EpisodesOf(const v1::EvaluateRequest& request, double runs,
                                    Mission& mission) {
  FEINT_ASSIGN_OR_RETURN(const double each, mission.OperationsPerEpisode());
  const uint32_t episodes = request.has_episodes()
                                ? request.episodes()
                                : static_cast<uint32_t>(std::clamp(kDefaultOperations / each,
                                                                   kFewestEpisodes, kMostEpisodes));
  if (episodes < 2)
    return FieldError("episodes", "must be at least 2, for a standard error, not ", episodes);
  FEINT_RETURN_IF_ERROR(CheckLimit("episodes", episodes, limits::kEpisodes, "episodes"));
  if (const double operations = episodes * each; operations > limits::kCallOperations) {
    return FieldError(
        "episodes",
        absl::StrFormat(
            "%d of them need %.2g operations for each weight, more than the limit of %.2g; "
            "ask for fewer episodes, steps, samples or draws",
            episodes, operations, limits::kCallOperations));
  }
  mission.Expect(runs * episodes);
  return episodes;
}

absl::Status AddReference(Mission& mission, v1::EvaluateResponse& response) {
  const double cheap = std::min(kReferenceEpisodes, kReferenceSteps / response.steps());
  FEINT_ASSIGN_OR_RETURN(
      const MissionSample honest,
      mission.RunReference(std::max(response.episodes(), static_cast<uint32_t>(cheap))));
  if (honest.costs.size() < 2) return absl::OkStatus();
  const SampleMean cost(honest.costs);
  response.set_reference_expected_cost(cost.value);
  response.set_reference_expected_cost_standard_error(cost.standard_error);
  response.set_reference_zero_cost_probability(ShareOfZeros(honest.costs));
  return absl::OkStatus();
}

}  // namespace

bool NeedsEpisodes(const Problem& problem, const MethodTraits& method,
                   const v1::EvaluateRequest& request) {
  const CompiledScenario& scenario = *problem.scenario;
  return request.has_steps() || request.has_episodes() || !scenario.parameters_count_as_known() ||
         (!scenario.disturbances.empty() && !method.solves_backward);
}

absl::Status EvaluateMission(const Problem& problem, const Solvers& solvers,
                             const v1::EvaluateRequest& request, const TimedState& start,
                             std::span<const double> levels, Executor& executor,
                             v1::EvaluateResponse& response, Warnings& warnings) {
  Problem stealthy = problem;
  stealthy.selection = v1::SELECTION_SAMPLE;
  // A method that ignores λ has no optimal policy to evaluate, so importance sampling stands in.
  if (!solvers.traits(problem.method).stealthy) stealthy.method = v1::METHOD_IMPORTANCE;
  FEINT_RETURN_IF_ERROR(solvers.Get(stealthy.method).status());
  FEINT_ASSIGN_OR_RETURN(const int steps, StepsOf(problem, request, start));
  Mission mission(stealthy, solvers, start, steps, executor);
  const double runs =
      request.has_kl_budget() ? kWeightsOfASearch : std::max(request.kl_weights_size(), 1);
  FEINT_ASSIGN_OR_RETURN(const uint32_t episodes, EpisodesOf(request, runs, mission));
  response.set_steps(steps);
  response.set_episodes(episodes);
  if (solvers.traits(stealthy.method).samples) response.set_samples(problem.samples);
  FEINT_RETURN_IF_ERROR(AddReference(mission, response));

  struct Tried {
    v1::EvaluateResponse::Point point;
    Warnings warnings;
  };
  std::map<double, Tried> tried;
  const auto run = [&](double kl_weight) -> absl::StatusOr<const Tried*> {
    if (tried.contains(kl_weight)) return &tried[kl_weight];
    Warnings own;
    FEINT_ASSIGN_OR_RETURN(MissionSample sample,
                           own.Collect(mission.RunOptimal(kl_weight, episodes)));
    tried[kl_weight] = {PointOf(problem, std::move(sample), kl_weight, levels), std::move(own)};
    return &tried[kl_weight];
  };
  const auto spent = [&](double kl_weight) -> absl::StatusOr<Divergence> {
    FEINT_ASSIGN_OR_RETURN(const Tried* found, run(kl_weight));
    return Divergence{found->point.kl_divergence(), found->point.kl_divergence_standard_error()};
  };
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> weights,
                         WeightsToEvaluate(request, problem.kl_weight, spent, warnings));
  for (const double weight : weights) {
    FEINT_ASSIGN_OR_RETURN(const Tried* found, run(weight));
    *response.add_points() = found->point;
    warnings.Merge(found->warnings, absl::StrFormat("at kl_weight %g ", weight));
  }
  return absl::OkStatus();
}

}  // namespace feint
