#include "core/supervisor/motive.h"

#include "core/control/replay.h"
#include "core/control/sampling/diagnostics.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/cost_sample.h"

namespace feint {
namespace {

// Rounding must not turn a tie into evidence, so costs within these shares of each other are equal.
constexpr double kRoundingInFloat = 1e-5;
constexpr double kRoundingInDouble = 1e-9;

}  // namespace

absl::Status MotiveTest::RollReference(const TimedState& start) {
  if (reference_ && reference_->start == start) return absl::OkStatus();
  std::vector<double> costs = reference_ ? std::move(reference_->costs) : std::vector<double>();
  reference_.reset();
  FEINT_ASSIGN_OR_RETURN(const WeightSums sums,
                         warnings_.Collect(RollCosts(problem_, solvers_, start,
                                                     /*needs_weight=*/false, costs, executor_)));
  reference_ = {start, std::move(costs), sums};
  return absl::OkStatus();
}

absl::StatusOr<Rank> MotiveTest::RankReplay(const TimedState& start,
                                            std::span<const StepNoise> noise,
                                            RandomEngine& random) {
  std::vector<double> rows;
  for (int t = 0; t < start.steps(); ++t) {
    const std::vector<double> row =
        t < std::ssize(noise) ? noise[t].row : FreshNoise(problem_.scenario->noise.shape(), random);
    rows.insert(rows.end(), row.begin(), row.end());
  }
  FEINT_RETURN_IF_ERROR(RollReference(start));
  const bool in_float = problem_.precision == v1::PRECISION_FLOAT;
  return RankAmong(ReplayedPath(problem_, start, rows).cost, reference_->costs,
                   in_float ? kRoundingInFloat : kRoundingInDouble, random);
}

absl::StatusOr<RankScores> MotiveTest::Score(const LoggedPath& log, const RecoveredNoise& noise,
                                             RandomEngine& random) {
  if (!Telescopes()) {
    FEINT_ASSIGN_OR_RETURN(const StepRanks::Ranked ranked, step_ranks_.Of(log, noise, random));
    return ranked.scores;
  }
  FEINT_ASSIGN_OR_RETURN(const TimedState start, problem_.Restart(log.steps[0].at));
  if (Plant(problem_, start).Stopped().value_or(true)) return RankScores(Rank(), random);
  FEINT_ASSIGN_OR_RETURN(const Rank rank, RankReplay(start, noise.steps, random));
  return RankScores(rank, random);
}

absl::StatusOr<MotiveTest::Result> MotiveTest::Test(const LoggedPath& log,
                                                    const RecoveredNoise& noise, bool per_step,
                                                    RandomEngine& random) {
  StepRanks::Ranked ranked;
  if (Telescopes()) {
    FEINT_ASSIGN_OR_RETURN(ranked.scores, Score(log, noise, random));
  } else {
    FEINT_ASSIGN_OR_RETURN(ranked, step_ranks_.Of(log, noise, random));
  }
  FEINT_ASSIGN_OR_RETURN(std::vector<double> ratios,
                         LogRatios(log, noise, log.steps.size(), per_step));
  for (size_t i = StepRanks::kStepsRankedAlone; i < ranked.rough_ratios.size(); ++i)
    ratios[i] = ranked.rough_ratios[i];
  return Result{ranked.scores, std::move(ratios)};
}

absl::StatusOr<double> MotiveTest::ValueAt(const TimedState& at, bool affects_sum) {
  ValueEstimate estimate;
  if (reference_ && reference_->start == at && !solvers_.traits(problem_.method).has_own_values()) {
    estimate = EstimateOf(reference_->sums, problem_.kl_weight);
  } else {
    FEINT_ASSIGN_OR_RETURN(estimate, values_.At(at));
  }
  if (affects_sum && !estimate.well_resampled)
    least_sample_size_ = std::min(least_sample_size_, estimate.effective_sample_size);
  return estimate.value;
}

absl::StatusOr<std::vector<double>> MotiveTest::LogRatios(const LoggedPath& log,
                                                          const RecoveredNoise& noise, size_t count,
                                                          bool per_step) {
  if (Telescopes()) return ReplayedRatios(log, noise, count, per_step);
  std::vector<double> ratios(count);
  for (size_t i = 0; i < std::min(count, StepRanks::kStepsRankedAlone); ++i) {
    const LoggedPath::Step& step = log.steps[i];
    if (!step.AllKnown()) continue;
    FEINT_ASSIGN_OR_RETURN(const TimedState at, problem_.Restart(step.at));
    FEINT_ASSIGN_OR_RETURN(const double value, ValueAt(at, /*affects_sum=*/true));
    FEINT_ASSIGN_OR_RETURN(const double action_value,
                           values_.OfDraw(at, step.action, noise.steps[i].row));
    ratios[i] = values_.LogRatio(value, action_value);
  }
  return ratios;
}

// The steps telescope, so the value is taken only at the ends unless each step is wanted. A step to
// a state whose value the sample missed is counted with the next, so that the sum is the same
// either way.
absl::StatusOr<std::vector<double>> MotiveTest::ReplayedRatios(const LoggedPath& log,
                                                               const RecoveredNoise& noise,
                                                               size_t count, bool per_step) {
  std::vector<double> ratios(count);
  FEINT_ASSIGN_OR_RETURN(const TimedState start, problem_.Restart(log.steps[0].at));
  FEINT_ASSIGN_OR_RETURN(double value, ValueAt(start, /*affects_sum=*/true));
  Plant plant(problem_, start);
  double cost = 0;
  for (size_t i = 0; i < count; ++i) {
    const absl::StatusOr<std::vector<double>> action = plant.Draw(noise.steps[i].row);
    cost += action.ok() ? plant.StageCost(*action).value_or(kInfinity) : kInfinity;
    if (cost == kInfinity || !plant.Advance(*action).ok() || plant.BreaksConstraint(*action) ||
        !plant.Stopped().ok()) {
      ratios[i] = values_.LogRatio(value, kInfinity);
      break;
    }
    const bool last = i + 1 == count || *plant.Stopped();
    if (!last && !per_step) continue;
    FEINT_ASSIGN_OR_RETURN(const double next, ValueAt(plant.current(), last));
    if (!last && !(std::isfinite(next) && std::isfinite(value))) continue;
    // If no reference path has weight, this path has all the weight among the samples + 1 paths,
    // and
    // so its ratio is samples + 1.
    const bool alone = !std::isfinite(value) && std::isfinite(next) &&
                       !solvers_.traits(problem_.method).solves_backward;
    ratios[i] = alone ? std::log1p(static_cast<double>(problem_.samples))
                      : values_.LogRatio(value, cost + next);
    if (last) break;
    value = next;
    cost = 0;
  }
  return ratios;
}

double MotiveTest::StepsToRoll(const LoggedPath& log, bool per_step) const {
  if (log.steps.empty()) return 0;
  const double first = log.steps[0].at.steps();
  if (solvers_.traits(problem_.method).solves_backward) return Telescopes() ? first : 0;
  double total = 0;
  if (!Telescopes()) {
    const double shared_set = 1.0 / step_ranks_.StepsOfARun();
    // A step alone takes one set of paths for its rank and two for its ratio.
    constexpr double kSetsOfAStepAlone = 3;
    for (size_t i = 0; i < log.steps.size(); ++i) {
      const double sets = i < StepRanks::kStepsRankedAlone ? kSetsOfAStepAlone : shared_set;
      if (log.steps[i].AnyKnown()) total += sets * log.steps[i].at.steps();
    }
    return total + first;
  }
  for (const LoggedPath::Step& step : log.steps) total += step.at.steps();
  return per_step ? total : 2 * first - static_cast<double>(log.steps.size());
}

}  // namespace feint
