// feint scenario.
#include <iostream>

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/json.h"
#include "client/jobs/output/text.h"
#include "core/errors/status_macros.h"
#include "feint/host/scenario_source.h"
#include "feint/scenario_file.h"

namespace feint::cli {

absl::Status RegisterScenario(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(ScenarioSource source, ReadScenarioSource(flags.scenario));
  Warn(source.warnings);
  FEINT_ASSIGN_OR_RETURN(const Client client, Connect(flags));
  v1::RegisterScenarioRequest request;
  *request.mutable_scenario() = std::move(source.scenario);
  const absl::StatusOr<v1::RegisterScenarioResponse> response = client.RegisterScenario(request);
  if (absl::IsInvalidArgument(response.status())) return source.Locate(response.status());
  FEINT_RETURN_IF_ERROR(response.status());
  if (flags.json) {
    PrintJson(*response);
  } else {
    std::cout << response->scenario_id() << (response->changed() ? " is now" : " was already")
              << " at revision " << response->revision() << '\n';
  }
  return absl::OkStatus();
}

absl::Status ListScenarios(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(const Client client, Connect(flags));
  v1::ListScenariosRequest request;
  v1::ListScenariosResponse all;
  do {
    FEINT_ASSIGN_OR_RETURN(const v1::ListScenariosResponse page, client.ListScenarios(request));
    all.mutable_scenarios()->MergeFrom(page.scenarios());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());

  constexpr size_t kDescriptionBytes = 60;
  Table table = {{"id", "revision", "source", "description"}};
  for (const v1::ScenarioSummary& scenario : all.scenarios()) {
    table.push_back({scenario.scenario_id(), scenario.revision(),
                     scenario.read_only() ? "directory" : "registered",
                     OneLine(scenario.description(), kDescriptionBytes)});
  }
  if (flags.json) {
    PrintJson(all);
  } else {
    Print(table);
  }
  return absl::OkStatus();
}

absl::Status GetScenario(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(const Client client, Connect(flags));
  FEINT_ASSIGN_OR_RETURN(const v1::GetScenarioResponse response, Fetch(client, flags));
  if (flags.json) {
    PrintJson(response);
  } else {
    std::cout << "# revision " << response.revision() << '\n'
              << ScenarioToYaml(response.scenario());
  }
  return absl::OkStatus();
}

absl::Status DeleteScenario(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(const Client client, Connect(flags));
  v1::DeleteScenarioRequest request;
  request.set_scenario_id(flags.scenario);
  FEINT_ASSIGN_OR_RETURN(const v1::DeleteScenarioResponse response, client.DeleteScenario(request));
  if (flags.json) {
    PrintJson(response);
  } else {
    std::cout << "deleted " << flags.scenario << '\n';
  }
  return absl::OkStatus();
}

}  // namespace feint::cli
