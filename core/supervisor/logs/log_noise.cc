#include "core/supervisor/logs/log_noise.h"

#include <array>
#include <charconv>
#include <functional>
#include <limits>
#include <set>
#include <string_view>

#include "core/control/draws.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/logs/local_law.h"
#include "core/supervisor/logs/step_model.h"

namespace feint {
namespace {

using LoggedSteps = std::vector<const LoggedPath::Step*>;

double Median(std::vector<double>& values) {
  const auto middle = values.begin() + values.size() / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

// The slopes of the next state by the state and the action, and what a random world adds to it,
// over some steps of the logs.
struct Sensitivity {
  struct Slope {
    double mean = 0;
    double mean_square = 0;
    double greatest = 0;
  };

  std::vector<std::vector<Slope>> slopes;  // by next state, and then by state and control
  std::vector<double> disturbance_variance;
  std::vector<double> largest_disturbance;
  std::vector<double> variance_error;  // the standard error of disturbance_variance
  std::vector<double> largest_bias;  // that uncertain parameters cause, which need not average out
};

// Adds what a random world does to one step, which counts as `share` of them all.
void ProbeWorld(const Problem& problem, const TimedState& at, std::span<const double> action,
                size_t probe, double share, Sensitivity& found) {
  constexpr size_t kDraws = 64;
  StepModel model(problem, at);
  const std::vector<double> next = model.Next(at, action).value_or(at.state);
  const auto draws =
      std::make_shared<Draws>(problem, kDraws, Draws::kUnpaired,
                              StreamKey{.seed = probe, .purpose = StreamPurpose::kAudit});
  Plant plant(problem, at);
  const auto deviation_in = [&](size_t draw, bool disturbed) {
    plant.MoveTo(at);
    plant.Enter(WorldOf(draws, draw));
    if (!disturbed) plant.SuspendDisturbances();
    return model.Error(plant.Advance(action).ok() ? plant.current().state : next, next);
  };
  std::vector<double> variance(next.size());
  for (size_t draw = 0; draw < kDraws; ++draw) {
    const std::vector<double> push = deviation_in(draw, true);
    const std::vector<double> bias = deviation_in(draw, false);
    for (size_t i = 0; i < next.size(); ++i) {
      variance[i] += push[i] * push[i] / kDraws;
      found.largest_disturbance[i] = std::max(found.largest_disturbance[i], std::abs(push[i]));
      found.largest_bias[i] = std::max(found.largest_bias[i], std::abs(bias[i]));
    }
  }
  for (size_t i = 0; i < next.size(); ++i) {
    found.disturbance_variance[i] += share * variance[i];
    found.variance_error[i] += share * variance[i] * variance[i];
  }
}

// The `worst` steps count only towards the greatest slopes: a stiff contact may be rare, and still
// be where rounding shows most.
absl::StatusOr<Sensitivity> MeasureSensitivity(const Problem& problem, const LoggedSteps& steps,
                                               const LoggedSteps& worst, Executor& executor) {
  constexpr size_t kProbes = 64;
  constexpr double kRelativeChange = 1e-6;  // of the finite differences
  constexpr double kSteepestSlope = 1e4;    // anything steeper is taken for a jump
  const CompiledScenario& scenario = *problem.scenario;
  const size_t states = scenario.state.size();
  const size_t inputs = states + scenario.control.size();
  Sensitivity found{{states, std::vector<Sensitivity::Slope>(inputs)},
                    std::vector<double>(states),
                    std::vector<double>(states),
                    std::vector<double>(states),
                    std::vector<double>(states)};
  const size_t count = std::min(steps.size(), kProbes);
  for (size_t probe = 0; probe < count + worst.size(); ++probe) {
    const double share = probe < count ? 1.0 / static_cast<double>(count) : 0;
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    const LoggedPath::Step& step =
        probe < count ? *steps[probe * steps.size() / count] : *worst[probe - count];
    FEINT_ASSIGN_OR_RETURN(const TimedState at, problem.Restart(step.at));
    StepModel model(problem, at);
    const std::vector<double> next = model.Next(at, step.action).value_or(at.state);
    for (size_t k = 0; k < inputs; ++k) {
      TimedState moved = at;
      std::vector<double> action = step.action;
      double& input = k < states ? moved.state[k] : action[k - states];
      const double change = kRelativeChange * (1 + std::abs(input));
      input += change;
      const std::vector<double> rise = model.Error(model.Next(moved, action).value_or(next), next);
      for (size_t i = 0; i < states; ++i) {
        // A model may jump at a round number, which says nothing of its slope.
        const double slope = std::abs(rise[i] / change) < kSteepestSlope ? rise[i] / change : 0;
        Sensitivity::Slope& sums = found.slopes[i][k];
        sums = {sums.mean + share * slope, sums.mean_square + share * slope * slope,
                std::max(sums.greatest, std::abs(slope))};
      }
    }
    if (scenario.random_world() && share > 0)
      ProbeWorld(problem, at, step.action, probe, share, found);
  }
  for (size_t i = 0; count > 0 && i < states; ++i) {
    const double scatter = found.variance_error[i] - std::pow(found.disturbance_variance[i], 2);
    found.variance_error[i] = std::sqrt(std::max(scatter, 0.0) / static_cast<double>(count));
  }
  return found;
}

// The steps with the largest errors.
LoggedSteps WorstSteps(LoggedSteps steps) {
  constexpr size_t kWorst = 64;
  const auto size = [](const LoggedPath::Step* step) {
    double largest = 0;
    for (const double error : step->error) largest = std::max(largest, std::abs(error));
    return largest;
  };
  const size_t count = std::min(steps.size(), kWorst);
  std::ranges::partial_sort(steps, steps.begin() + count, std::greater<>(), size);
  steps.resize(count);
  return steps;
}

// The moments of one state's errors about their median, with outliers clipped.
struct ErrorMoments {
  static constexpr double kClip = 5;  // in robust standard deviations

  ErrorMoments(const LoggedSteps& steps, size_t state) {
    if (steps.empty()) return;
    std::vector<double> errors;
    for (const LoggedPath::Step* step : steps) errors.push_back(step->error[state]);
    typical = RobustDeviation(errors);
    const double median = Median(errors);
    const auto clipped = [&](size_t i) {
      return std::clamp(steps[i]->error[state] - median, -kClip * typical, kClip * typical);
    };
    double pairs = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      variance += clipped(i) * clipped(i) / static_cast<double>(steps.size());
      if (i == 0 || steps[i]->at.step != steps[i - 1]->at.step + 1) continue;
      ++pairs;
      lagged += (clipped(i) * clipped(i - 1) - lagged) / pairs;
    }
  }

  double typical = 0;
  double variance = 0;
  double lagged = 0;  // the covariance of one step's with the next's
};

// The most variance that a state's errors could show if the sensors had no noise.
double ExplainedVariance(const Sensitivity& model, const LogNoise& noise, size_t state,
                         size_t errors) {
  constexpr double kStandardErrors = 4;
  constexpr double kKurtosis = 6;  // of Laplace's law
  const size_t states = noise.states.size();
  double rounding = noise.states[state].rounding / 2;
  for (size_t k = 0; k < states + noise.controls.size(); ++k) {
    const ColumnNoise& input = k < states ? noise.states[k] : noise.controls[k - states];
    rounding =
        std::hypot(rounding, std::sqrt(model.slopes[state][k].mean_square) * input.rounding / 2);
  }
  const double disturbance = model.disturbance_variance[state];
  const double of_sample =
      disturbance * std::sqrt((kKurtosis - 1) / static_cast<double>(errors + 1));
  return rounding * rounding + disturbance +
         kStandardErrors * std::hypot(of_sample, model.variance_error[state]);
}

// By control: the root mean square of the small amounts by which logged actions pass their limits.
// A saturated action is truly at its limit, so the excess is noise, either in the logged action or
// in the state from which the limit is computed.
absl::StatusOr<std::vector<double>> NoiseAtLimits(const Problem& problem, const LoggedSteps& steps,
                                                  Executor& executor) {
  constexpr size_t kMostProbes = 2000;
  constexpr double kSmallExcess = 0.1;  // of the control's spread
  const CompiledScenario& scenario = *problem.scenario;
  std::vector<double> squares(scenario.control.size());
  std::vector<double> counts(squares.size());
  const bool limited =
      std::ranges::any_of(scenario.limits, [](const auto& bounds) { return bounds.has_value(); });
  const size_t probes = limited ? std::min(steps.size(), kMostProbes) : 0;
  for (size_t probe = 0; probe < probes; ++probe) {
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    const LoggedPath::Step& step = *steps[probe * steps.size() / probes];
    FEINT_ASSIGN_OR_RETURN(const TimedState at, problem.Restart(step.at));
    const LocalLaw law = LawReader(problem, at).At(at);
    for (size_t j = 0; j < squares.size(); ++j) {
      const double excess =
          std::max(law.limits[j].low - step.action[j], step.action[j] - law.limits[j].high);
      if (step.sources[j] != LoggedPath::Source::kLogged ||
          !(excess > 0 && excess < kSmallExcess * law.Spread(j)))
        continue;
      squares[j] += excess * excess;
      ++counts[j];
    }
  }
  for (size_t j = 0; j < squares.size(); ++j)
    squares[j] = std::sqrt(squares[j] / std::max(counts[j], 1.0));
  return squares;
}

LogNoise NoNoise(const CompiledScenario& scenario) {
  return {.states = std::vector<ColumnNoise>(scenario.state.size()),
          .controls = std::vector<ColumnNoise>(scenario.control.size()),
          .inferred_controls = std::vector<ColumnNoise>(scenario.control.size()),
          .errors = std::vector<ErrorScale>(scenario.state.size())};
}

absl::Status SetStatedNoise(const CompiledScenario& scenario, const Named<double>& stated,
                            LogNoise& noise) {
  // In order, so that q_0 comes after q and overrides it.
  for (const std::string& name : SortedKeys(stated)) {
    const double stddev = stated.at(name);
    for (const std::string& entry : EntryNames(scenario.source, name)) {
      const size_t state =
          std::ranges::find(scenario.state_names, entry) - scenario.state_names.begin();
      const size_t control =
          std::ranges::find(scenario.control_names, entry) - scenario.control_names.begin();
      if (state == noise.states.size() && control == noise.controls.size()) {
        return FieldError("noise", Quote(name), " is not a state or a control");
      }
      if (!(stddev >= 0 && stddev < kInfinity)) {
        return FieldError("noise." + name, "must be finite and not negative, not ", stddev);
      }
      ColumnNoise& column =
          state < noise.states.size() ? noise.states[state] : noise.controls[control];
      column = {.stated = true, .stddev = stddev, .most = stddev};
    }
  }
  return absl::OkStatus();
}

void ReadRounding(std::span<const LoggedPath> logs, const LoggedSteps& paired, LogNoise& noise) {
  // States that obey the model to the last bit were not rounded, however round they are.
  const bool exact =
      !paired.empty() && std::ranges::all_of(paired, [](const LoggedPath::Step* step) {
        return std::ranges::count(step->sources, LoggedPath::Source::kInferred) == 0 &&
               std::ranges::all_of(step->error, [](double error) { return error == 0; });
      });
  const size_t states = noise.states.size();
  for (size_t k = exact ? states : 0; k < states + noise.controls.size(); ++k) {
    std::vector<double> values;
    for (const LoggedPath& log : logs) {
      for (const LoggedPath::Step& step : log.steps) {
        const bool logged =
            k < states ? step.AnyKnown() : step.sources[k - states] == LoggedPath::Source::kLogged;
        if (!logged) continue;
        values.push_back(k < states ? step.at.state[k] : step.action[k - states]);
      }
    }
    ColumnNoise& column = k < states ? noise.states[k] : noise.controls[k - states];
    column.rounding = RoundingOf(values);
  }
}

}  // namespace

double RobustDeviation(std::vector<double> values) {
  const double median = Median(values);
  for (double& value : values) value = std::abs(value - median);
  constexpr double kStddevPerMedianDeviation = 1.4826;  // of a normal law
  return kStddevPerMedianDeviation * Median(values);
}

double RoundingOf(std::span<const double> values) {
  // With fewer distinct values, the column is taken to have at least kLeastDecimals.
  constexpr size_t kEnoughValues = 8;
  constexpr int kLeastDecimals = 2;
  constexpr double kWithinFloatRange = 1e38;
  constexpr int kDigitsOfFloat = std::numeric_limits<float>::max_digits10;
  constexpr double kEpsilonOfFloat = std::numeric_limits<float>::epsilon();
  int decimals = 0;
  int digits = 0;
  double largest = 0;
  bool fit_float = true;
  std::set<double> distinct;
  for (const double value : values) {
    std::array<char, 32> buffer;
    const char* end =
        std::to_chars(buffer.begin(), buffer.end(), std::abs(value), std::chars_format::scientific)
            .ptr;
    const std::string_view text(buffer.data(), end);  // as in 1.25e-03
    const size_t mark = text.find('e');
    int exponent = 0;
    std::from_chars(&text[mark + (text[mark + 1] == '+' ? 2 : 1)], end, exponent);
    const int count = std::max(static_cast<int>(mark) - 1, 1);
    digits = std::max(digits, count);
    decimals = std::max(decimals, count - 1 - exponent);
    largest = std::max(largest, std::abs(value));
    fit_float = fit_float && largest < kWithinFloatRange && static_cast<float>(value) == value;
    if (distinct.size() < kEnoughValues) distinct.insert(value);
  }
  if (values.empty()) return 0;
  if (fit_float && digits > kDigitsOfFloat) return largest * kEpsilonOfFloat;
  if (distinct.size() < kEnoughValues) return std::pow(10.0, -std::max(decimals, kLeastDecimals));
  return std::pow(10.0, std::max<double>(-decimals, std::floor(std::log10(largest)) + 1 - digits));
}

absl::StatusOr<LogNoise> LogNoise::Stated(const CompiledScenario& scenario,
                                          const Named<double>& stated) {
  LogNoise noise = NoNoise(scenario);
  FEINT_RETURN_IF_ERROR(SetStatedNoise(scenario, stated, noise));
  return noise;
}

LogNoise LogNoise::OfCompletion(const CompiledScenario& scenario, bool has_actions) {
  LogNoise noise = NoNoise(scenario);
  noise.completed = true;
  noise.smoothed = !has_actions;
  return noise;
}

// A state's sensor noise δ enters its error as δ′ - A δ, so it shows as a covariance of -A var(δ)
// from one step to the next. A disturbance, or a control's noise, shows only in the variance.
absl::StatusOr<LogNoise> LogNoise::Estimate(const Problem& problem, const Named<double>& stated,
                                            std::span<const LoggedPath> logs, Executor& executor) {
  constexpr size_t kEnoughErrors = 8;
  // var(δ) is found by dividing by A, and so is taken to be 0 where |A| is under this.
  constexpr double kLeastOwnSlope = 0.3;
  // A disturbance at its mean need not give the mean next state. So errors of up to this share of
  // the disturbances' standard deviation are allowed.
  constexpr double kBiasOfDisturbance = 0.25;
  constexpr double kRoundingOfInferredControl = 1e-8;
  const size_t states = problem.scenario->state.size();
  const size_t controls = problem.scenario->control.size();
  FEINT_ASSIGN_OR_RETURN(LogNoise noise, Stated(*problem.scenario, stated));
  LoggedSteps known;
  LoggedSteps paired;  // with the next state too
  for (const LoggedPath& log : logs) {
    for (const LoggedPath::Step& step : log.steps) {
      if (step.AnyKnown()) known.push_back(&step);
      if (!step.error.empty()) paired.push_back(&step);
    }
  }
  ReadRounding(logs, paired, noise);
  FEINT_ASSIGN_OR_RETURN(const Sensitivity model,
                         MeasureSensitivity(problem, paired, WorstSteps(paired), executor));

  std::vector<double> spread(states);
  std::vector<double> unexplained(states);
  for (size_t i = 0; i < states; ++i) {
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    const ErrorMoments moments(paired, i);
    noise.errors[i].typical = paired.size() < kEnoughErrors ? kInfinity : moments.typical;
    spread[i] = std::sqrt(std::max(moments.variance - model.disturbance_variance[i], 0.0));
    if (moments.variance > ExplainedVariance(model, noise, i, paired.size()))
      unexplained[i] = spread[i];
    ColumnNoise& column = noise.states[i];
    if (column.stated) continue;
    const double own = model.slopes[i][i].mean;
    const double variance = std::abs(own) < kLeastOwnSlope
                                ? 0
                                : -moments.lagged / own - std::pow(column.rounding, 2) / 12;
    column.most = spread[i];
    column.suspected = unexplained[i];
    column.stddev = std::min(std::sqrt(std::max(variance, 0.0)), column.suspected);
  }

  std::vector<double> from_states(states);  // the error's deviation that the states' noise causes
  for (size_t i = 0; i < states; ++i) {
    ErrorScale& scale = noise.errors[i];
    scale.disturbance = std::sqrt(model.disturbance_variance[i]);
    scale.largest_disturbance = model.largest_disturbance[i];
    scale.floor =
        noise.states[i].rounding + kBiasOfDisturbance * scale.disturbance + model.largest_bias[i];
    scale.expected = std::hypot(noise.states[i].stddev, scale.disturbance);
    from_states[i] = std::hypot(scale.expected, noise.states[i].rounding / std::sqrt(12));
    for (size_t k = 0; k < states + controls; ++k) {
      const ColumnNoise& input = k < states ? noise.states[k] : noise.controls[k - states];
      const Sensitivity::Slope& slope = model.slopes[i][k];
      scale.floor += slope.greatest * input.rounding;
      scale.expected = std::hypot(scale.expected, slope.greatest * input.stddev);
      const double of_change = k == i ? slope.mean_square - 2 * slope.mean + 1 : slope.mean_square;
      scale.change_noise =
          std::hypot(scale.change_noise, std::sqrt(std::max(of_change, 0.0)) * input.stddev);
      if (k >= states) continue;
      from_states[i] = std::hypot(from_states[i], std::sqrt(slope.mean_square) * input.Total());
    }
  }

  FEINT_ASSIGN_OR_RETURN(const std::vector<double> at_limits,
                         NoiseAtLimits(problem, known, executor));
  for (size_t j = 0; j < controls; ++j) {
    // Rounding alone passes a limit by up to half of its unit.
    if (at_limits[j] > noise.controls[j].rounding / 2) noise.controls[j].at_limits = at_limits[j];
    // Turns deviations of the states into one of the control, by the state that shows it best.
    const auto through_model = [&](const std::vector<double>& deviations) {
      double least = kInfinity;
      for (size_t i = 0; i < states; ++i) {
        const double slope = std::sqrt(model.slopes[i][states + j].mean_square);
        if (slope > 0) least = std::min(least, deviations[i] / slope);
      }
      return least < kInfinity ? least : 0;
    };
    if (!noise.controls[j].stated) {
      noise.controls[j].most = through_model(spread);
      noise.controls[j].suspected = through_model(unexplained);
    }
    const double inferred = through_model(from_states);
    noise.inferred_controls[j] = {
        .rounding = kRoundingOfInferredControl, .stddev = inferred, .most = inferred};
  }
  return noise;
}

}  // namespace feint
