#include "core/supervisor/logs/logged_path.h"

#include "core/control/standard_laws.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/settings.h"
#include "core/supervisor/logs/local_law.h"
#include "core/supervisor/logs/step_model.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

using Source = LoggedPath::Source;

absl::Status CheckRows(const char* field,
                       const google::protobuf::RepeatedPtrField<v1::Vector>& rows,
                       const Names& names) {
  for (int i = 0; i < rows.size(); ++i) {
    std::vector<double> values(rows[i].values().begin(), rows[i].values().end());
    std::ranges::replace_if(
        values, [](double value) { return std::isnan(value); }, 0);
    if (!values.empty()) FEINT_RETURN_IF_ERROR(CheckVector(Indexed(field, i), values, names));
  }
  return absl::OkStatus();
}

std::vector<double> ActionAtMedianNoise(const CompiledScenario& scenario, Plant& plant) {
  const NoiseShape shape = scenario.noise.shape();
  std::vector<double> noise(shape.size());
  for (size_t i = 0; i < noise.size(); ++i) noise[i] = StandardQuantile(KindOfNoise(shape, i), 0.5);
  return plant.Draw(noise).value_or(std::vector<double>(scenario.control.size()));
}

// A log has no memory, so what a missing row put there is a guess. This follows another guess
// beside the first, until the two agree on all that the reference reads.
class SecondMemoryGuess {
 public:
  SecondMemoryGuess(const Problem& problem, const TimedState& start, absl::Span<const double> other)
      : plant_(problem, start), laws_(problem, start) {
    const Nodes& memory = problem.scenario->memory;
    for (size_t i = 0; i < memory.size(); ++i) {
      if (laws_.Reads(memory[i])) read_.push_back(i);
    }
    if (other.size() != start.memory.size() || read_.empty()) return;
    other_ = start;
    other_->memory.assign(other.begin(), other.end());
  }

  // The other guess at the memory of `at`, or nothing if the reference does not depend on it.
  std::vector<double> OtherMemory(const TimedState& at, bool state_is_logged) {
    if (!other_) return {};
    if (!state_is_logged) return other_->memory;
    other_->state = at.state;
    other_->start_values = at.start_values;
    if (std::ranges::any_of(read_, [&](size_t i) { return Differs(i, at); })) return other_->memory;
    other_.reset();
    return {};
  }

  // For each step in turn, while its sources still say which actions the log has.
  void Advance(const LoggedPath::Step& step) {
    if (read_.empty() || (!other_ && step.AllKnown())) return;
    plant_.MoveTo(other_.value_or(step.at));
    std::vector<double> action = step.action;
    if (!step.AllKnown()) {
      // Whichever end of the reference is farther from the first guess.
      const LocalLaw law = laws_.At(plant_.current());
      for (size_t j = 0; j < action.size(); ++j) {
        if (step.sources[j] != Source::kUnknown) continue;
        const auto [low, high] = law.Range(j, kFarQuantile);
        action[j] = std::abs(low - action[j]) > std::abs(high - action[j]) ? low : high;
      }
    }
    other_ = plant_.Advance(action).ok() ? std::optional(plant_.current()) : std::nullopt;
  }

 private:
  static constexpr double kFarQuantile = 0.01;

  bool Differs(size_t entry, const TimedState& at) const {
    return std::abs(other_->memory[entry] - at.memory[entry]) > LeastSlack(at.memory[entry]);
  }

  Plant plant_;
  LawReader laws_;
  std::vector<size_t> read_;  // the entries that the reference reads
  std::optional<TimedState> other_;
};

// Sets a step's action from the log's row, and from the next state where that row has gaps.
void FindAction(const CompiledScenario& scenario, absl::Span<const double> row,
                absl::Span<const double> next, Plant& plant, StepModel& model,
                LoggedPath::Step& step) {
  const size_t controls = scenario.control.size();
  step.action.assign(row.begin(), row.end());
  step.action.resize(controls, kNaN);
  step.sources.assign(controls, Source::kLogged);
  std::vector<bool> unknown;
  for (const double value : step.action) unknown.push_back(std::isnan(value));
  if (std::ranges::count(unknown, true) == 0) return;

  const std::vector<double> typical = ActionAtMedianNoise(scenario, plant);
  for (size_t j = 0; j < controls; ++j) step.action[j] = unknown[j] ? typical[j] : step.action[j];
  const std::vector<bool> told = next.empty() || !ActionsFollowFromStates(scenario)
                                     ? std::vector<bool>(controls)
                                     : model.Infer(plant.current(), next, unknown, step.action);
  for (size_t j = 0; j < controls; ++j) {
    if (unknown[j]) step.sources[j] = told[j] ? Source::kInferred : Source::kUnknown;
  }
}

}  // namespace

absl::Status LoggedPath::CheckShape(const CompiledScenario& scenario, const v1::Path& path) {
  FEINT_RETURN_IF_ERROR(CheckRows("states", path.states(), scenario.state_names));
  FEINT_RETURN_IF_ERROR(CheckRows("actions", path.actions(), scenario.control_names));
  if (path.states().empty()) return FieldError("states", "needs at least one state");
  FEINT_RETURN_IF_ERROR(CheckLimit("step", path.step(), limits::kStep, "steps"));
  const int lacking = path.states_size() - path.actions_size();
  if (lacking < 0 || (lacking > 1 && !path.actions().empty())) {
    return FieldError("actions", "has ", path.actions_size(), " actions for ", path.states_size(),
                      " states; only the last state may lack one, unless all do");
  }
  return absl::OkStatus();
}

absl::StatusOr<LoggedPath> LoggedPath::Read(const Problem& problem, const v1::Path& path,
                                            const Options& options, Executor& executor) {
  const CompiledScenario& scenario = *problem.scenario;
  FEINT_RETURN_IF_ERROR(CheckShape(scenario, path));
  const auto state = [&](int i) {
    return i < path.states_size() && IsWhole(path.states(i))
               ? absl::MakeConstSpan(path.states(i).values())
               : absl::Span<const double>();
  };
  const int first = std::ranges::find_if(path.states(), IsWhole) - path.states().begin();
  if (first == path.states_size()) return FieldError("states", "none is whole");
  const int end = std::max(path.actions_size(), path.states_size() - 1);
  const auto first_step =
      static_cast<uint32_t>(std::min<uint64_t>(uint64_t{path.step()} + first, UINT32_MAX));
  FEINT_ASSIGN_OR_RETURN(const TimedState start,
                         problem.Locate(first_step, state(first), options.memory));
  Plant plant(problem, start);
  StepModel model(problem, start);
  SecondMemoryGuess second_guess(problem, start, options.other_memory);
  LoggedPath log;
  for (int i = first;; ++i) {
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    // The horizon always ends the path. `stop_when` does so only at a logged state or at the last
    // row, and not at a state in between that is only the model's guess.
    const bool ends = stopped && (plant.current().steps() <= 0 ||
                                  (!options.past_stop_when && (!state(i).empty() || i == end)));
    if (ends) {
      log.cost += plant.TerminalCost().value_or(kNaN);
      log.left_out = std::max(path.states_size() - 1 - i, 0);
    }
    if (ends || i == end) return log;

    Step& step = log.steps.emplace_back(Step{plant.current()});
    const bool seen = !state(i).empty();
    std::vector<double> drawn;
    if (i < std::ssize(options.noise) && !options.noise[i].empty())
      drawn = plant.Draw(options.noise[i]).value_or(drawn);
    FindAction(scenario,
               i < path.actions_size() ? absl::MakeConstSpan(path.actions(i).values())
                                       : absl::MakeConstSpan(drawn),
               seen && options.noise.empty() ? state(i + 1) : absl::Span<const double>(), plant,
               model, step);
    // An action that is only guessed says nothing of the model.
    const bool known = step.AllKnown() || ActionsFollowFromStates(scenario);
    // A completed path's noise is given, and does not depend on a guess at the memory.
    if (options.noise.empty()) {
      step.other_memory = second_guess.OtherMemory(step.at, seen);
      second_guess.Advance(step);
    }
    if (!seen || stopped || !step.other_memory.empty())
      std::ranges::fill(step.sources, Source::kUnknown);
    log.cost += plant.StageCost(step.action).value_or(kNaN);
    if (!plant.Advance(step.action).ok()) {
      TimedState next = step.at;
      ++next.step;
      plant.MoveTo(std::move(next));
    } else if (seen && !state(i + 1).empty() && options.noise.empty() && known) {
      step.change = model.Error(plant.current().state, step.at.state);
      step.error = model.Error(state(i + 1), plant.current().state);
    }
    step.at.start_values = nullptr;
    FEINT_RETURN_IF_ERROR(plant.Restart(state(i + 1)));
    if (plant.BreaksConstraint(step.action)) log.cost = kInfinity;
  }
}

}  // namespace feint
