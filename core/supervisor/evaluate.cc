#include "core/supervisor/evaluate.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_format.h"
#include "core/control/sampling/diagnostics.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"
#include "core/scenario/settings.h"
#include "core/supervisor/cost_sample.h"
#include "core/supervisor/disturbed_paths.h"
#include "core/supervisor/episodes_needed.h"
#include "core/supervisor/kl_budget.h"
#include "core/supervisor/mission.h"
#include "core/supervisor/mission_figures.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// Paths that carry the weight, or that lie under the test's threshold, for about 10% accuracy.
constexpr double kEnoughForPower = 100;

// The mean score of this many episodes has a standard error of 0.05.
constexpr size_t kAuditedEpisodes = 400;

// Dense near 0, where the curve is steep.
std::vector<double> RocLevels() {
  constexpr int kIntervals = 40;
  std::vector<double> levels;
  for (int i = 0; i <= kIntervals; ++i) levels.push_back(std::pow(1.0 * i / kIntervals, 2));
  return levels;
}

absl::Status CheckWeights(const v1::EvaluateRequest& request) {
  FEINT_RETURN_IF_ERROR(
      CheckLimit("kl_weights", request.kl_weights_size(), limits::kKlWeights, "weights"));
  for (int i = 0; i < request.kl_weights_size(); ++i) {
    FEINT_RETURN_IF_ERROR(CheckPositive(Indexed("kl_weights", i), request.kl_weights(i)));
  }
  if (!request.has_kl_budget()) return absl::OkStatus();
  if (!request.kl_weights().empty())
    return FieldError("kl_budget", "replaces kl_weights; give one");
  return CheckPositive("kl_budget", request.kl_budget());
}

// Computes a request's figures from one set of reference paths or from a solution, with no
// closed-loop mission.
class Evaluation {
 public:
  Evaluation(const Problem& problem, const Solvers& solvers, TimedState start,
             std::vector<double> levels, Executor& executor, v1::EvaluateResponse& response,
             Warnings& warnings)
      : problem_(problem),
        solvers_(solvers),
        start_(std::move(start)),
        executor_(executor),
        response_(response),
        warnings_(warnings),
        levels_(std::move(levels)),
        reported_levels_(levels_.size()) {}

  // Rolls the reference, and places the best test's threshold for each significance level.
  absl::Status Sample() {
    FEINT_ASSIGN_OR_RETURN(
        sample_, warnings_.Collect(CostSample::Roll(problem_, solvers_, start_,
                                                    /*needs_weight=*/!Resamples(), executor_)));
    for (const double level : LevelsOfRanks(sample_->size())) levels_.push_back(level);
    for (const double level : levels_) {
      FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
      thresholds_.push_back(sample_->Quantile(level));
      reference_.push_back(sample_->ReferenceShares(thresholds_.back()));
    }
    thresholds_.push_back(0);
    const CostSample::Shares zero_cost = sample_->ReferenceShares(0);
    response_.set_samples(sample_->size());
    response_.set_invalid_samples(sample_->sums().invalid);
    response_.set_reference_expected_cost(sample_->mean());
    response_.set_reference_zero_cost_probability(zero_cost.at_most - zero_cost.below);
    WarnOfThreshold(sample_->size());
    return absl::OkStatus();
  }

  absl::StatusOr<Diagnosed<ValueEstimate>> EstimateFor(double kl_weight) const {
    if (!solvers_.traits(problem_.method).has_own_values()) {
      FEINT_ASSIGN_OR_RETURN(const CostSample::Reweighted tilted,
                             sample_->Reweight(kl_weight, {}, executor_));
      return Diagnosed(EstimateOf(tilted.sums, kl_weight));
    }
    Problem problem = problem_;
    problem.kl_weight = kl_weight;
    FEINT_ASSIGN_OR_RETURN(const Solver* method, solvers_.Get(problem.method));
    FEINT_ASSIGN_OR_RETURN(const auto solution, method->Solve(problem, start_, executor_));
    FEINT_RETURN_IF_ERROR(solution->CheckDomain(start_));
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(const ValueEstimate estimate, warnings.Collect(solution->At(start_)));
    if (std::isfinite(estimate.value)) return Diagnosed(estimate, std::move(warnings));
    return absl::FailedPreconditionError(
        "every path from this state is invalid or has infinite cost");
  }

  absl::Status AddPoint(double kl_weight) {
    const std::string context = absl::StrFormat("at kl_weight %g ", kl_weight);
    FEINT_ASSIGN_OR_RETURN(const ValueEstimate estimate,
                           warnings_.Collect(EstimateFor(kl_weight), context));
    v1::EvaluateResponse::Point& point = *response_.add_points();
    point.set_kl_weight(kl_weight);
    point.set_value(estimate.value);
    point.set_expected_cost(estimate.expected_cost);
    point.set_kl_divergence(estimate.kl_divergence);
    point.set_value_standard_error(estimate.errors.value);
    point.set_expected_cost_standard_error(estimate.errors.expected_cost);
    point.set_kl_divergence_standard_error(estimate.errors.kl_divergence);
    point.set_error_bound(std::exp(-estimate.kl_divergence) / 2);
    if (!sample_) return AddDisturbedPower(kl_weight, point);

    FEINT_ASSIGN_OR_RETURN(CostSample::Reweighted optimal,
                           sample_->Reweight(kl_weight, thresholds_, executor_));
    const ValueEstimate whole = EstimateOf(optimal.sums, kl_weight);
    if (Resamples() && whole.HasFewerEffectivePathsThan(kEnoughForPower)) {
      AddUnseenPaths(std::exp((estimate.value - whole.value) / kl_weight), optimal);
    } else {
      point.set_zero_cost_probability(optimal.shares.back().at_most - optimal.shares.back().below);
    }
    const ValueEstimate& basis = Resamples() ? estimate : whole;
    point.set_effective_sample_size(basis.effective_sample_size);
    point.set_audit_power(optimal.shares[0].below);
    SetPowers([&](size_t level) { return Power(optimal, level); }, point);
    SetEpisodesNeeded(ScoresOfPaths(optimal), /*independent=*/false, point);
    if (basis.HasFewerEffectivePathsThan(kEnoughForPower)) {
      warnings_.Add(
          context + "sample size",
          absl::StrFormat(
              "%sthe effective sample size is only %.1f, too thin to trust; raise samples, or %s",
              context, point.effective_sample_size(),
              RemedyOfThinness(solvers_.traits(problem_.method))));
    }
    return absl::OkStatus();
  }

 private:
  bool Resamples() const { return solvers_.traits(problem_.method).resamples; }

  // The reference's paths have found only `seen` of the optimal policy's weight. They cover all
  // that a test passes, so the rest is on paths that every test flags.
  static void AddUnseenPaths(double seen, CostSample::Reweighted& optimal) {
    for (CostSample::Shares& shares : optimal.shares) {
      for (double* share : {&shares.below, &shares.at_most})
        *share = std::max(1 - seen * (1 - *share), 0.0);
    }
  }

  void SetPowers(const auto& power_at, v1::EvaluateResponse::Point& point) const {
    point.set_detection_power(power_at(0));
    for (size_t i = 1; i < reported_levels_; ++i) {
      v1::EvaluateResponse::RocPoint& roc = *point.add_roc();
      roc.set_significance(levels_[i]);
      roc.set_detection_power(power_at(i));
    }
  }

  std::vector<AuditedEpisodes> ScoresOfPaths(const CostSample::Reweighted& optimal) {
    std::vector<PowerAtLevel> curve;
    for (size_t i = reported_levels_; i < levels_.size(); ++i)
      curve.push_back({levels_[i], Power(optimal, i), reference_[i].at_most});
    return ScoresOfCurve(curve, random_);
  }

  void SetEpisodesNeeded(std::span<const AuditedEpisodes> scores, bool independent,
                         v1::EvaluateResponse::Point& point) {
    random_.seed(problem_.seed);  // a point does not depend on those before it
    if (const auto needed =
            EpisodesNeeded(*problem_.scenario, scores, independent, levels_[0], random_))
      point.set_episodes_needed(*needed);
  }

  absl::Status AddDisturbedPower(double kl_weight, v1::EvaluateResponse::Point& point) {
    Problem problem = problem_;
    problem.kl_weight = kl_weight;
    FEINT_ASSIGN_OR_RETURN(const DisturbedPaths paths,
                           DisturbedPaths::Roll(problem, solvers_, start_, executor_));
    response_.set_samples(paths.size());
    response_.set_reference_expected_cost(paths.mean_cost());
    SetPowers([&](size_t level) { return paths.Power(levels_[level]); }, point);
    WarnOfThreshold(paths.size());

    // The audit falls short of that best test, so its own scores are taken from episodes.
    const auto episodes = static_cast<uint32_t>(std::min(kAuditedEpisodes, paths.size()));
    if (episodes < 2) return absl::OkStatus();
    problem.selection = v1::SELECTION_SAMPLE;
    Mission mission(problem, solvers_, start_, start_.steps(), executor_);
    mission.Expect(episodes);
    Warnings ignored;  // the solution's own have been given
    FEINT_ASSIGN_OR_RETURN(const MissionSample sample,
                           ignored.Collect(mission.RunOptimal(kl_weight, episodes)));
    SetEpisodesNeeded(sample.audited, /*independent=*/true, point);
    return absl::OkStatus();
  }

  // Neyman and Pearson's test flags every path below the threshold, and those on it with the
  // probability that uses up the significance level.
  double Power(const CostSample::Reweighted& optimal, size_t level) const {
    const CostSample::Shares& honest = reference_[level];
    const CostSample::Shares& deceptive = optimal.shares[level];
    const double tied = honest.at_most - honest.below;
    const double chance =
        tied > 0 ? std::clamp((levels_[level] - honest.below) / tied, 0.0, 1.0) : 0;
    return std::lerp(deceptive.below, deceptive.at_most, chance);
  }

  void WarnOfThreshold(uint64_t paths) {
    if (const double under = levels_[0] * static_cast<double>(paths); under < kEnoughForPower) {
      warnings_.Add("threshold", absl::StrFormat("only %.0f paths set the test's threshold, too "
                                                 "thin to trust its power; raise samples",
                                                 under));
    }
  }

  const Problem& problem_;
  const Solvers& solvers_;
  const TimedState start_;
  Executor& executor_;
  v1::EvaluateResponse& response_;
  Warnings& warnings_;

  // The request's significance and the ROC curve's levels, which are reported, and then those of
  // ranks.
  std::vector<double> levels_;
  const size_t reported_levels_;
  std::optional<CostSample> sample_;
  RandomEngine random_;
  std::vector<double> thresholds_;             // by level, and then 0
  std::vector<CostSample::Shares> reference_;  // by level
};

}  // namespace

absl::StatusOr<Diagnosed<v1::EvaluateResponse>> Evaluate(const Problem& problem,
                                                         const Solvers& solvers,
                                                         const v1::EvaluateRequest& request,
                                                         Executor& executor) {
  FEINT_RETURN_IF_ERROR(CheckWeights(request));
  FEINT_ASSIGN_OR_RETURN(const double significance,
                         SignificanceOf(request.has_significance(), request.significance()));
  v1::EvaluateResponse response;
  Warnings warnings;
  response.set_significance(significance);
  *response.mutable_parameters() = request.parameters();
  FEINT_ASSIGN_OR_RETURN(const TimedState start, problem.Start(request.state()));
  FEINT_ASSIGN_OR_RETURN(const bool stopped, Plant(problem, start).Stopped());
  if (stopped) {
    return absl::FailedPreconditionError("the path is already over at this state and step");
  }

  std::vector<double> levels = request.return_roc() ? RocLevels() : std::vector<double>();
  levels.insert(levels.begin(), significance);
  const MethodTraits& method = solvers.traits(problem.method);
  if (NeedsEpisodes(problem, method, request)) {
    FEINT_RETURN_IF_ERROR(
        EvaluateMission(problem, solvers, request, start, levels, executor, response, warnings));
    return Diagnosed(std::move(response), std::move(warnings));
  }

  response.set_steps(start.steps());
  Evaluation evaluation(problem, solvers, start, std::move(levels), executor, response, warnings);
  if (problem.scenario->disturbances.empty()) FEINT_RETURN_IF_ERROR(evaluation.Sample());
  const auto spent = [&](double kl_weight) -> absl::StatusOr<Divergence> {
    Warnings of_trial;  // those of the weight that is found are given with its point
    FEINT_ASSIGN_OR_RETURN(const ValueEstimate estimate,
                           of_trial.Collect(evaluation.EstimateFor(kl_weight)));
    return Divergence{estimate.kl_divergence,
                      method.has_own_values() ? estimate.errors.kl_divergence : 0};
  };
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> weights,
                         WeightsToEvaluate(request, problem.kl_weight, spent, warnings));
  for (const double weight : weights) FEINT_RETURN_IF_ERROR(evaluation.AddPoint(weight));
  return Diagnosed(std::move(response), std::move(warnings));
}

}  // namespace feint
