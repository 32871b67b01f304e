#include "server/rpc/registry_service.h"

#include <algorithm>

#include "absl/strings/strip.h"
#include "feint/host/scenario_source.h"

namespace feint::server {
namespace {

// A full page of the longest descriptions fits gRPC's default limit of 4 MiB.
constexpr uint32_t kDefaultPageSize = 100;
constexpr uint32_t kMaxPageSize = 200;

// Limits on a scenario that is sent as text. YAML aliases can expand a short text to many values,
// so those are bounded too.
constexpr size_t kMaxTextBytes = size_t{1} << 20;
constexpr size_t kMaxTextValues = 250'000;
constexpr size_t kBytesPerValue = 128;  // the memory reserved for parsing each

// A page token is this prefix and the last id listed, so it is valid on any replica and across
// changes.
constexpr absl::string_view kPageTokenPrefix = "after:";

void Summarise(const std::string& id, const Catalog::Entry& entry, v1::ScenarioSummary& summary) {
  const Revision& current = entry.history.front();
  summary.set_scenario_id(id);
  summary.set_revision(current.name);
  if (current.model.ok()) summary.set_description(current.model->scenario().description());
  for (size_t i = 1; i < entry.history.size(); ++i) {
    summary.add_previous_revisions(entry.history[i].name);
  }
  summary.set_read_only(entry.origin == Origin::kDirectory);
}

}  // namespace

void RegistryService::AddRpcs(std::vector<Rpc>& rpcs) const {
  const auto add = [&](const char* name, Role role, auto handler) {
    rpcs.push_back(MakeRpc(name, role, CallKind::kRegistry, *this, handler));
  };
  add("RegisterScenario", Role::kAdmin, &RegistryService::Register);
  add("GetScenario", Role::kAgent, &RegistryService::Get);
  add("ListScenarios", Role::kAgent, &RegistryService::List);
  add("DeleteScenario", Role::kAdmin, &RegistryService::Delete);
}

absl::StatusOr<v1::RegisterScenarioResponse> RegistryService::Register(
    v1::RegisterScenarioRequest request, CallContext& call) const {
  ScenarioSource source;
  const bool is_text = !request.text().empty();
  if (!is_text && !request.has_scenario()) return FieldError("scenario", "is required");
  if (is_text) {
    FEINT_RETURN_IF_ERROR(CheckLimit("text", request.text().size(), kMaxTextBytes, "bytes"));
    FEINT_RETURN_IF_ERROR(call.ticket.Reserve(kBytesPerValue * kMaxTextValues));
    FEINT_ASSIGN_OR_RETURN(source, ParseScenarioSource(request.text(), "scenario", kMaxTextValues));
    source.scenario.MergeFrom(request.scenario());
  } else {
    source.scenario = std::move(*request.mutable_scenario());
  }
  v1::RegisterScenarioResponse response;
  response.set_scenario_id(source.scenario.id());
  const auto registration = registered_.Register(std::move(source.scenario));
  if (is_text && absl::IsInvalidArgument(registration.status()))
    return source.Locate(registration.status());
  FEINT_RETURN_IF_ERROR(registration.status());
  response.set_revision(registration->revision);
  response.set_changed(registration->changed);
  return response;
}

absl::StatusOr<v1::GetScenarioResponse> RegistryService::Get(const v1::GetScenarioRequest& request,
                                                             CallContext& call) const {
  FEINT_ASSIGN_OR_RETURN(const Catalog::Found found,
                         catalog_.Find(request.scenario_id(), request.revision()));
  // One copy in the response, and one in its bytes.
  FEINT_RETURN_IF_ERROR(call.ticket.Reserve(2 * found.model.scenario().ByteSizeLong()));
  v1::GetScenarioResponse response;
  *response.mutable_scenario() = found.model.scenario();
  response.set_revision(found.model.revision());
  return response;
}

absl::StatusOr<v1::ListScenariosResponse> RegistryService::List(
    const v1::ListScenariosRequest& request, CallContext&) const {
  absl::string_view after = request.page_token();
  if (!after.empty() && !absl::ConsumePrefix(&after, kPageTokenPrefix)) {
    return FieldError("page_token", Quote(after), " is not the next_page_token of a listing");
  }
  uint32_t room =
      request.page_size() == 0 ? kDefaultPageSize : std::min(request.page_size(), kMaxPageSize);
  const std::shared_ptr<const Catalog::Entries> entries = catalog_.entries();
  v1::ListScenariosResponse response;
  auto entry = entries->upper_bound(std::string(after));
  for (; entry != entries->end() && room > 0; ++entry, --room) {
    Summarise(entry->first, entry->second, *response.add_scenarios());
  }
  if (entry != entries->end()) {
    response.set_next_page_token(absl::StrCat(kPageTokenPrefix, std::prev(entry)->first));
  }
  return response;
}

absl::StatusOr<v1::DeleteScenarioResponse> RegistryService::Delete(
    const v1::DeleteScenarioRequest& request, CallContext&) const {
  FEINT_RETURN_IF_ERROR(registered_.Delete(request.scenario_id()));
  return v1::DeleteScenarioResponse();
}

}  // namespace feint::server
