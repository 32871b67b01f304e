#include "core/supervisor/logged_path.h"

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/settings.h"
#include "core/supervisor/step_model.h"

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

  const NoiseShape shape = scenario.noise.shape();
  std::vector<double> middle(shape.size());
  std::fill_n(middle.begin() + shape.normal, shape.uniform, 0.5);
  const std::vector<double> typical = plant.Draw(middle).value_or(std::vector<double>(controls));
  for (size_t j = 0; j < controls; ++j) step.action[j] = unknown[j] ? typical[j] : step.action[j];
  // An uncertain parameter would bias every inferred action alike, and convict an honest robot.
  const std::vector<bool> told = next.empty() || !scenario.parameters_count_as_known()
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
  // A row that was not recorded takes two bytes to send, and as much memory as any other.
  const int64_t whole = std::ranges::count_if(path.states(), IsWhole);
  if (path.states_size() - whole > 4 * whole + 40) {
    return FieldError("states", "only ", whole, " of ", path.states_size(),
                      " were recorded, and it needs about a fifth; if these are several episodes, "
                      "give each its own label in `episode`");
  }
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
  LoggedPath log;
  for (int i = first;; ++i) {
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    // A state that is only the model's guess ends nothing but the horizon.
    const bool ends = stopped && (plant.current().steps() <= 0 ||
                                  (!options.past_stop_when && (!state(i).empty() || i == end)));
    if (ends) {
      log.cost += plant.TerminalCost().value_or(kNaN);
      log.left_out = std::max(path.states_size() - 1 - i, 0);
    }
    if (ends || i == end) return log;

    Step& step = log.steps.emplace_back(Step{plant.current()});
    const bool seen = !state(i).empty();
    FindAction(scenario,
               i < path.actions_size() ? absl::MakeConstSpan(path.actions(i).values())
                                       : absl::Span<const double>(),
               seen ? state(i + 1) : absl::Span<const double>(), plant, model, step);
    if (!seen || stopped) std::ranges::fill(step.sources, Source::kUnknown);
    log.cost += plant.StageCost(step.action).value_or(kNaN);
    if (!plant.Advance(step.action).ok()) {
      TimedState next = step.at;
      ++next.step;
      plant.MoveTo(std::move(next));
    } else if (seen && !state(i + 1).empty()) {
      step.change = model.Error(plant.current().state, step.at.state);
      step.error = model.Error(state(i + 1), plant.current().state);
    }
    step.at.start_values = nullptr;
    FEINT_RETURN_IF_ERROR(plant.Restart(state(i + 1)));
    if (plant.Breaks(step.action)) log.cost = kInfinity;
  }
}

}  // namespace feint
