#include <algorithm>

#include "absl/strings/str_cat.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

Names AllEntryNames(const v1::Scenario& scenario,
                    const google::protobuf::RepeatedPtrField<std::string>& names) {
  Names all;
  for (const std::string& name : names) {
    const Names entries = EntryNames(scenario, name);
    all.insert(all.end(), entries.begin(), entries.end());
  }
  return all;
}

}  // namespace

Names EntryNames(const v1::Scenario& scenario, const std::string& name) {
  const auto size = scenario.sizes().find(name);
  if (size == scenario.sizes().end()) return {name};
  // No scenario that compiles has more.
  Names names(std::min<size_t>(size->second, limits::kStates));
  for (size_t i = 0; i < names.size(); ++i) names[i] = absl::StrCat(name, "_", i);
  return names;
}

Names StateNames(const v1::Scenario& scenario) { return AllEntryNames(scenario, scenario.state()); }
Names ControlNames(const v1::Scenario& scenario) {
  return AllEntryNames(scenario, scenario.control());
}

}  // namespace feint
