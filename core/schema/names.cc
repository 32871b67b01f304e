#include <algorithm>

#include "absl/strings/str_cat.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

Names AllEntryNames(const v1::Scenario& scenario, const auto& names) {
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

Names SimulatorColumns(const v1::Scenario& scenario) {
  Names names(scenario.control().begin(), scenario.control().end());
  const auto add_in_order = [&](const auto& map) {
    for (const auto& [name, unused] : map) names.push_back(name);
    std::sort(names.end() - map.size(), names.end());
  };
  add_in_order(scenario.disturbances());
  add_in_order(scenario.uncertain());
  return AllEntryNames(scenario, names);
}

}  // namespace feint
