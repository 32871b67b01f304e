#include "core/supervisor/logs/recovered_noise.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_join.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/logs/memory_noise.h"

namespace feint {
namespace {

using Source = LoggedPath::Source;

// Noise is taken never to pass this many standard deviations.
constexpr double kWidestNoise = 6;

// Shares of a control's spread. Sensor noise that is not stated is taken to be at most kSmallNoise
// when the reference's noise is recovered, and at most kLargeNoise when an action is tested for
// being possible. An action that passes that allowance by under kSmallNoise only gives a warning.
constexpr double kSmallNoise = 0.1;
constexpr double kLargeNoise = 0.25;

// The most that one step adds to a variance tolerance, and the tolerance of a completed path.
constexpr double kMostVarianceTolerance = 0.25;

// A logged action may be off by this many units of its last digit.
constexpr double kRoundingSlack = 0.99;

// The tolerance of the mean is an average, and is probed on one step in this many.
constexpr int kStepsPerBiasProbe = 8;

// The noise of the memory is followed from this many steps before the first that is recovered.
constexpr size_t kMemoryWarmUp = 8;

// Allows for a log's sensor noise, step by step, when its actions are compared with the reference.
class Recoverer {
 public:
  Recoverer(const Problem& problem, const LogNoise& noise, const TimedState& start)
      : scenario_(*problem.scenario), noise_(noise), reader_(problem, start) {
    if (std::ranges::any_of(scenario_.memory, [&](NodeId id) { return reader_.Reads(id); }))
      memory_.emplace(problem, noise, start);
  }

  LocalLaw LawAt(const TimedState& at) { return reader_.At(at); }

  // For each step in turn, once it has been read.
  void Advance(const LoggedPath::Step& step, const TimedState& at) {
    if (memory_) memory_->Advance(at, step.action);
  }

  // The step's action as readings. Also blurs `law` by the noise in the state and the memory, and
  // adds this step's share to `variance_tolerance`.
  std::vector<Reading> Read(const LoggedPath::Step& step, const TimedState& at, LocalLaw& law,
                            std::vector<double>& variance_tolerance) {
    const size_t controls = step.action.size();
    std::vector<double> unstated_variance(controls);
    for (const Input& input : NoisyInputs(at)) {
      if (!ExceedsRoundoff(input.stddev, ValueOf(at, input.index))) continue;
      const LocalLaw moved = Moved(at, input.index, input.stddev);
      law.AddBlur(moved);
      for (size_t j = 0; !input.stated && j < controls; ++j)
        unstated_variance[j] += std::pow(law.Shift(moved, j), 2);
    }
    std::vector<Reading> readings;
    for (size_t j = 0; j < controls; ++j) {
      const ColumnNoise& column = ColumnOf(step, j);
      const double spread = law.Spread(j);
      const double stddev =
          std::max(column.stddev, std::min(column.suspected, kSmallNoise * spread));
      const double blur =
          std::sqrt(std::max(column.at_limits * column.at_limits - stddev * stddev, 0.0));
      law.limit_blurs[j] = {std::max(law.limit_blurs[j].low, blur),
                            std::max(law.limit_blurs[j].high, blur)};
      readings.push_back(
          {step.sources[j] == Source::kUnknown ? kNaN : step.action[j], stddev, column.rounding});
      if (!column.stated) unstated_variance[j] += column.most * column.most;
      if (spread > 0)
        variance_tolerance[j] +=
            std::min(unstated_variance[j] / spread / spread, kMostVarianceTolerance);
    }
    return readings;
  }

  // Noise in the state moves a linear law equally far each way, and so adds no bias. A law that
  // bends
  // moves farther one way. This adds half of the difference, in units of the control's spread.
  void AddMeanTolerance(const TimedState& at, const LocalLaw& law,
                        std::vector<double>& mean_tolerance) {
    for (const Input& input : NoisyInputs(at)) {
      if (!ExceedsRoundoff(input.stddev, ValueOf(at, input.index))) continue;
      const LocalLaw above = Moved(at, input.index, input.stddev);
      const LocalLaw below = Moved(at, input.index, -input.stddev);
      for (size_t j = 0; j < law.limits.size(); ++j) {
        if (const double spread = law.Spread(j); spread > 0)
          mean_tolerance[j] +=
              std::min(std::abs(law.Shift(above, j) - law.Shift(below, j)) / 2 / spread, 1.0);
      }
    }
  }

  enum class Feasibility { kPossible, kSmallExcess, kImpossible };

  Feasibility FeasibilityOf(const LoggedPath::Step& step, const TimedState& at,
                            const LocalLaw& law) {
    const size_t controls = step.action.size();
    std::vector<double> slack(controls);
    for (size_t j = 0; j < controls; ++j) {
      const ColumnNoise& column = ColumnOf(step, j);
      const double spread = law.Spread(j);
      const double stddev = std::max(
          column.stddev, spread > 0 ? std::min(column.most, kLargeNoise * spread) : column.most);
      slack[j] = step.sources[j] == Source::kUnknown
                     ? kInfinity
                     : std::max(kRoundingSlack * column.rounding, LeastSlack(step.action[j])) +
                           kWidestNoise * stddev;
    }
    if (law.CanProduce(step.action, slack)) return Feasibility::kPossible;

    std::vector<double> wider = slack;
    for (const Input& input : NoisyInputs(at)) {
      const LocalLaw above = Moved(at, input.index, input.reach);
      const LocalLaw below = Moved(at, input.index, -input.reach);
      if (above.CanProduce(step.action, slack) || below.CanProduce(step.action, slack))
        return Feasibility::kPossible;
      for (size_t j = 0; j < controls; ++j)
        wider[j] += std::max(law.Shift(above, j), law.Shift(below, j));
    }
    if (law.CanProduce(step.action, wider)) return Feasibility::kPossible;

    for (size_t j = 0; j < controls; ++j) {
      if (!ColumnOf(step, j).stated) wider[j] += kSmallNoise * law.Spread(j);
    }
    // An inferred action holds the disturbances and the model's errors too.
    const bool inferred = std::ranges::count(step.sources, Source::kInferred) > 0;
    return inferred || law.CanProduce(step.action, wider) ? Feasibility::kSmallExcess
                                                          : Feasibility::kImpossible;
  }

 private:
  // A state, or after those an entry of the memory, that the law reads.
  struct Input {
    size_t index;
    double stddev;
    double reach;  // the farthest that it may be from the truth
    bool stated;
  };

  std::vector<Input> NoisyInputs(const TimedState& at) const {
    std::vector<Input> inputs;
    for (size_t i = 0; i < at.state.size(); ++i) {
      const ColumnNoise& column = noise_.states[i];
      if (!reader_.Reads(scenario_.state[i])) continue;
      inputs.push_back(
          {i, column.Total(), column.rounding + kWidestNoise * column.most, column.stated});
    }
    for (size_t i = 0; memory_ && i < at.memory.size(); ++i) {
      const double stddev = memory_->stddevs()[i];
      if (reader_.Reads(scenario_.memory[i]))
        inputs.push_back({at.state.size() + i, stddev, kWidestNoise * stddev, false});
    }
    return inputs;
  }

  template <typename State>
  static auto ValueOf(State& at, size_t index) -> decltype(at.state[0]) {
    return index < at.state.size() ? at.state[index] : at.memory[index - at.state.size()];
  }

  const ColumnNoise& ColumnOf(const LoggedPath::Step& step, size_t control) const {
    return (step.sources[control] == Source::kInferred ? noise_.inferred_controls
                                                       : noise_.controls)[control];
  }

  LocalLaw Moved(TimedState at, size_t index, double change) {
    ValueOf(at, index) += change;
    return reader_.At(at);
  }

  const CompiledScenario& scenario_;
  const LogNoise& noise_;
  LawReader reader_;
  std::optional<MemoryNoise> memory_;  // if the law reads any
};

}  // namespace

absl::StatusOr<Diagnosed<RecoveredNoise>> RecoveredNoise::From(const Problem& problem,
                                                               const LoggedPath& log, size_t first,
                                                               const LogNoise& noise,
                                                               RandomEngine& random,
                                                               Executor& executor) {
  const NoiseShape shape = problem.scenario->noise.shape();
  RecoveredNoise found(*problem.scenario);
  found.smoothed = noise.smoothed;
  Warnings warnings;
  std::optional<Recoverer> recoverer;
  int known_steps = 0;
  const size_t warm_up = problem.scenario->memory.empty() ? 0 : std::min(first, kMemoryWarmUp);
  for (size_t i = first - warm_up; i < log.steps.size(); ++i) {
    const LoggedPath::Step& step = log.steps[i];
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    FEINT_ASSIGN_OR_RETURN(const TimedState at, problem.Restart(step.at));
    if (!recoverer) recoverer.emplace(problem, noise, at);
    const absl::Cleanup pass = [&] { recoverer->Advance(step, at); };
    if (i < first) continue;
    LocalLaw law = recoverer->LawAt(at);
    if (!step.AnyKnown() || !law.IsValid()) {
      if (step.AnyKnown()) {
        warnings.Add("no law",
                     absl::StrCat("the reference is not a law at the logged state of step ",
                                  at.step, ", so such steps were not judged"));
      }
      found.steps.push_back(
          {FreshNoise(shape, random), std::vector<double>(found.variance_tolerance.size(), kNaN)});
      continue;
    }
    const Recoverer::Feasibility feasibility = recoverer->FeasibilityOf(step, at, law);
    if (feasibility != Recoverer::Feasibility::kPossible) {
      const std::string action =
          absl::StrCat("the action at step ", at.step, ": ", absl::StrJoin(step.action, ", "));
      if (feasibility == Recoverer::Feasibility::kSmallExcess) {
        warnings.Add(
            "excess",
            absl::StrCat("sensor noise was blamed for actions that the reference cannot produce, "
                         "such as ",
                         action, "; state the noise with --noise NAME=STDDEV"));
      } else if (!found.impossible) {
        found.impossible = found.steps.size();
        found.why_impossible = "the reference cannot produce " + action;
      }
    }
    if (known_steps % kStepsPerBiasProbe == 0)
      recoverer->AddMeanTolerance(at, law, found.mean_tolerance);
    ++known_steps;
    const std::vector<Reading> readings = recoverer->Read(step, at, law, found.variance_tolerance);
    found.steps.push_back(InvertLaw(law, shape, readings, random));
  }
  for (double& tolerance : found.variance_tolerance)
    tolerance = noise.completed ? kMostVarianceTolerance : tolerance / std::max(known_steps, 1);
  for (double& tolerance : found.mean_tolerance)
    tolerance /= std::max((known_steps + kStepsPerBiasProbe - 1) / kStepsPerBiasProbe, 1);
  return Diagnosed(std::move(found), std::move(warnings));
}

std::string NameOfScore(const CompiledScenario& scenario, size_t index) {
  return index < scenario.control.size() ? scenario.control_names[index] : "the choice of action";
}

void WarnOfLearnedParameters(const CompiledScenario& scenario, const Named<double>& given,
                             Warnings& warnings) {
  if (!scenario.has_estimator()) return;
  const Nodes read = scenario.graph.Needed(Join({scenario.draw.roots, scenario.clipped.roots}));
  Names learned;
  for (const UncertainParameter& uncertain : scenario.uncertain) {
    if (given.contains(uncertain.name)) continue;
    if (std::ranges::binary_search(read, scenario.parameters[uncertain.index]))
      learned.push_back(uncertain.name);
  }
  if (learned.empty()) return;
  warnings.Add(
      "learned",
      absl::StrCat("the reference reads ", absl::StrJoin(learned, ", "),
                   ", which the estimator learns; they were taken as given here, so if the "
                   "robot followed its own estimates, give those as parameters"));
}

}  // namespace feint
