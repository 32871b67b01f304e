// feint act and feint check.
#include <map>

#include "absl/strings/str_join.h"
#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/json.h"
#include "client/jobs/output/progress.h"
#include "client/jobs/output/text.h"
#include "client/jobs/summaries.pb.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/methods.h"
#include "feint/host/scenario_message.h"

namespace feint::cli {
namespace {

absl::StatusOr<v1::ComputeActionResponse> ComputeAction(const Backend& backend) {
  Progress progress("computing");
  return backend.ComputeAction(backend.request(), progress.Options());
}

std::string DescribeAction(const v1::Scenario& scenario, absl::Span<const double> action) {
  std::vector<std::string> entries;
  const Names names = ControlNames(scenario);
  for (size_t i = 0; i < std::min(action.size(), names.size()); ++i)
    entries.push_back(absl::StrCat(names[i], " = ", action[i]));
  return absl::StrJoin(entries, ", ");
}

std::string DescribeWork(const v1::ComputeActionResponse& response) {
  std::string text = ShortName(*v1::Method_descriptor(), response.method());
  if (response.samples() > 0) absl::StrAppend(&text, ", ", Count(response.samples(), "path"));
  if (response.invalid_samples() > 0) {
    absl::StrAppend(&text, " (", response.invalid_samples(), " invalid)");
  }
  if (response.truncated()) text += ", cut short by the deadline";
  return absl::StrCat(text, ", ", Duration(response.compute_seconds()));
}

std::string DescribeSafety(const v1::ComputeActionResponse& response) {
  std::string name = ShortName(*v1::Safety_descriptor(), response.safety());
  if (response.broken_constraints().empty()) return name;
  return absl::StrCat(name, ": ", absl::StrJoin(response.broken_constraints(), ", "));
}

Table DescribeStop(const v1::Scenario& scenario, const v1::ComputeActionResponse& response) {
  Table table = {{"action", "none: stop_when holds, or the horizon is reached"}};
  if (response.fallback_action().empty()) return table;
  table.push_back({"fallback action", DescribeAction(scenario, response.fallback_action())});
  table.push_back({"safety", DescribeSafety(response)});
  return table;
}

Table DescribeAnswer(const v1::Scenario& scenario, const v1::ComputeActionResponse& response) {
  if (response.stopped()) return DescribeStop(scenario, response);
  Table table = {{"action", DescribeAction(scenario, response.action())}};
  if (!response.action_probabilities().empty()) {
    const auto add = [](std::string* text, double value) { *text += Number(value); };
    table.push_back({"probabilities", absl::StrJoin(response.action_probabilities(), ", ", add)});
  }
  const bool weighs_paths = TraitsOf(response.method()).stealthy;
  if (response.safety() != v1::SAFETY_UNSPECIFIED)
    table.push_back({"safety", DescribeSafety(response)});
  if (weighs_paths)
    table.push_back({"value", WithError(response.value(), response.value_standard_error())});
  table.push_back({"expected cost",
                   WithError(response.expected_cost(), response.expected_cost_standard_error())});
  for (const auto& [name, cost] :
       std::map<std::string, double>(response.cost_terms().begin(), response.cost_terms().end())) {
    table.push_back({"  " + name, Number(cost)});
  }
  if (weighs_paths)
    table.push_back(
        {"KL divergence",
         WithError(response.kl_divergence(), response.kl_divergence_standard_error()) + " nats"});
  if (weighs_paths && response.samples() > 0) {
    table.push_back({"effective samples", Number(response.effective_sample_size())});
  }
  table.push_back({"method", DescribeWork(response)});
  return table;
}

// A row that lists the keys of one of the scenario's maps, unless it is empty.
template <typename Map>
void AddNames(Table& table, const char* label, const Map& map) {
  std::vector<std::string> names;
  for (const auto& entry : map) names.push_back(entry.first);
  std::sort(names.begin(), names.end());
  if (!names.empty()) table.push_back({label, absl::StrJoin(names, ", ")});
}

Table DescribeScenario(const v1::Scenario& scenario, const CheckSummary& summary) {
  Table table = {
      {"scenario", scenario.id()},
      {"revision", summary.revision()},
      {Count(summary.state_size(), "state"), absl::StrJoin(summary.state(), ", ")},
      {Count(summary.control_size(), "control"), absl::StrJoin(summary.control(), ", ")},
      {"horizon", Count(scenario.horizon(), "step") + (scenario.receding() ? ", receding" : "")},
      {"KL weight", Number(summary.kl_weight())}};
  AddNames(table, "parameters", scenario.parameters());
  AddNames(table, "arrays", scenario.arrays());
  AddNames(table, "disturbances", scenario.disturbances());
  AddNames(table, "uncertain", scenario.uncertain());
  AddNames(table, "constraints", scenario.constraints());
  AddNames(table, "memory", scenario.memory());
  AddNames(table, "regions", scenario.regions());
  AddNames(table, "routes", scenario.routes());
  AddNames(table, "maps", scenario.maps());
  if (summary.has_trial()) {
    table.emplace_back();
    for (auto& row : DescribeAnswer(scenario, summary.trial())) table.push_back(std::move(row));
  } else {
    table.push_back({"action", "not tried: give the scenario an initial_state, or add --state"});
  }
  return table;
}

}  // namespace

absl::Status Act(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
  FEINT_RETURN_IF_ERROR(backend->RequireState());
  FEINT_ASSIGN_OR_RETURN(const v1::ComputeActionResponse response, ComputeAction(*backend));
  Warn(response.warnings());
  if (flags.json) {
    PrintJson(response);
  } else {
    Table table = DescribeAnswer(backend->scenario(), response);
    table.push_back({"seed", absl::StrCat(response.seed())});
    Print(table);
  }
  return absl::OkStatus();
}

absl::Status Check(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
  const v1::Scenario& scenario = backend->scenario();
  const v1::ComputeActionRequest& request = backend->request();
  CheckSummary summary;
  summary.set_scenario_id(scenario.id());
  summary.set_revision(request.revision());
  for (const std::string& name : StateNames(scenario)) summary.add_state(name);
  for (const std::string& name : ControlNames(scenario)) summary.add_control(name);
  summary.set_horizon(scenario.horizon());
  summary.set_receding(scenario.receding());
  summary.set_method(request.method());
  summary.set_samples(request.samples());
  summary.set_kl_weight(request.kl_weight());

  if (!request.state().empty()) {
    absl::StatusOr<v1::ComputeActionResponse> trial = ComputeAction(*backend);
    if (absl::IsFailedPrecondition(trial.status())) {
      // For `check` the scenario is the input, so this failure is bad input.
      return FieldError(flags.scenario,
                        "compiles, but has no answer at its start: ", trial.status().message());
    }
    FEINT_ASSIGN_OR_RETURN(*summary.mutable_trial(), std::move(trial));
    Warn(summary.trial().warnings());
  }
  if (flags.json) {
    PrintJson(summary);
  } else {
    Print(DescribeScenario(scenario, summary));
  }
  return absl::OkStatus();
}

}  // namespace feint::cli
