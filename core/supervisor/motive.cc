#include "core/supervisor/motive.h"

#include "core/control/replay.h"
#include "core/control/sampling/diagnostics.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/cost_sample.h"

namespace feint {
namespace {

constexpr int kRivalActions = 199;

// Rounding must not turn a tie into evidence, so costs within these shares of each other are equal.
constexpr double kRoundingInFloat = 1e-5;
constexpr double kRoundingInDouble = 1e-9;

// The logged value counts among its rivals, which keeps the p-value valid for any number of them.
// An invalid one counts as infinite.
PieceRank RankAmong(double value, std::span<const double> rivals, double rounding,
                    RandomEngine& random) {
  if (!(value > -kInfinity)) value = kInfinity;
  const double slack = std::isfinite(value) ? rounding * std::abs(value) : 0;
  size_t below = 0;
  size_t at_most = 1;
  for (double rival : rivals) {
    if (!(rival > -kInfinity)) rival = kInfinity;
    below += rival < value - slack ? 1 : 0;
    at_most += rival <= value + slack ? 1 : 0;
  }
  const auto all = static_cast<double>(rivals.size() + 1);
  PieceRank result{static_cast<double>(at_most) / all};
  if (at_most - below <= rivals.size()) {
    result.score = -NormalQuantile(std::lerp(below, at_most, OpenFraction(random)) / all);
  }
  return result;
}

}  // namespace

bool MotiveTest::Telescopes() const {
  return !problem_.scenario->random_dynamics() && !problem_.scenario->source.receding();
}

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

absl::StatusOr<PieceRank> MotiveTest::RankAction(const TimedState& at, const StepNoise& noise,
                                                 RandomEngine& random) {
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> values,
                         values_.OfNoiseAndRivals(at, noise.row, kRivalActions, random));
  return RankAmong(values[0], std::span(values).subspan(1), kRoundingInDouble, random);
}

absl::StatusOr<PieceRank> MotiveTest::RankReplay(const TimedState& start,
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
  return RankAmong(Replayed(problem_, start, rows).cost, reference_->costs,
                   in_float ? kRoundingInFloat : kRoundingInDouble, random);
}

absl::StatusOr<RankScores> MotiveTest::Rank(const LoggedPath& log, const RecoveredNoise& noise,
                                            RandomEngine& random) {
  const bool by_step = solvers_.traits(problem_.method).solves_backward && !Telescopes();
  std::vector<PieceRank> pieces;
  for (size_t first = 0; first < log.steps.size();
       first += by_step ? 1 : log.steps[first].at.steps()) {
    FEINT_ASSIGN_OR_RETURN(const TimedState start, problem_.Restart(log.steps[first].at));
    if (Plant(problem_, start).Stopped().value_or(true)) continue;
    if (by_step && !log.steps[first].AnyKnown()) continue;
    FEINT_ASSIGN_OR_RETURN(pieces.emplace_back(),
                           by_step
                               ? RankAction(start, noise.steps[first], random)
                               : RankReplay(start, std::span(noise.steps).subspan(first), random));
  }
  const CompiledScenario& scenario = *problem_.scenario;
  const bool can_stop = !scenario.stop.roots.empty() && (by_step || scenario.source.receding());
  const size_t in_first_horizon = by_step ? log.steps[0].at.steps() : 1;
  return RankScores(pieces, can_stop ? in_first_horizon : pieces.size(), can_stop, random);
}

absl::StatusOr<double> MotiveTest::ValueAt(const TimedState& at, bool matters) {
  ValueEstimate estimate;
  if (reference_ && reference_->start == at && !solvers_.traits(problem_.method).has_own_values()) {
    estimate = EstimateOf(reference_->sums, problem_.kl_weight);
  } else {
    FEINT_ASSIGN_OR_RETURN(estimate, values_.At(at));
  }
  if (matters && !estimate.well_resampled)
    thinnest_ = std::min(thinnest_, estimate.effective_sample_size);
  return estimate.value;
}

absl::StatusOr<std::vector<double>> MotiveTest::LogRatios(const LoggedPath& log,
                                                          const RecoveredNoise& noise, size_t count,
                                                          bool each) {
  if (Telescopes()) return ReplayedRatios(log, noise, count, each);
  std::vector<double> ratios(count);
  for (size_t i = 0; i < count; ++i) {
    const LoggedPath::Step& step = log.steps[i];
    if (!step.AllKnown()) continue;
    FEINT_ASSIGN_OR_RETURN(const TimedState at, problem_.Restart(step.at));
    FEINT_ASSIGN_OR_RETURN(const double value, ValueAt(at, true));
    FEINT_ASSIGN_OR_RETURN(const double action_value, values_.OfAction(at, step.action));
    ratios[i] = values_.LogRatio(value, action_value);
  }
  return ratios;
}

// The steps telescope, so the value is taken only at the ends unless each step is wanted. A step to
// a state whose value the sample missed is counted with the next, so that the sum is the same
// either way.
absl::StatusOr<std::vector<double>> MotiveTest::ReplayedRatios(const LoggedPath& log,
                                                               const RecoveredNoise& noise,
                                                               size_t count, bool each) {
  std::vector<double> ratios(count);
  FEINT_ASSIGN_OR_RETURN(const TimedState start, problem_.Restart(log.steps[0].at));
  FEINT_ASSIGN_OR_RETURN(double value, ValueAt(start, true));
  Plant plant(problem_, start);
  double cost = 0;
  for (size_t i = 0; i < count; ++i) {
    const absl::StatusOr<std::vector<double>> action = plant.Draw(noise.steps[i].row);
    cost += action.ok() ? plant.StageCost(*action).value_or(kInfinity) : kInfinity;
    if (cost == kInfinity || !plant.Advance(*action).ok() || plant.Breaks(*action) ||
        !plant.Stopped().ok()) {
      ratios[i] = values_.LogRatio(value, kInfinity);
      break;
    }
    const bool last = i + 1 == count || *plant.Stopped();
    if (!last && !each) continue;
    FEINT_ASSIGN_OR_RETURN(const double next, ValueAt(plant.current(), last));
    if (!last && !(std::isfinite(next) && std::isfinite(value))) continue;
    // If no reference path has weight, this one is all the weight among them and itself.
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

double MotiveTest::StepsToRoll(const LoggedPath& log, bool each) const {
  if (log.steps.empty()) return 0;
  const double first = log.steps[0].at.steps();
  if (solvers_.traits(problem_.method).solves_backward) return Telescopes() ? first : 0;
  double total = 0;
  for (const LoggedPath::Step& step : log.steps) total += step.at.steps();
  if (!Telescopes()) return 2 * total + first + static_cast<double>(log.steps.size());
  return each ? total : 2 * first - static_cast<double>(log.steps.size());
}

}  // namespace feint
