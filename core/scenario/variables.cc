#include "core/scenario/variables.h"

#include <algorithm>

namespace feint {

Variables::Variables(const v1::Scenario& scenario, const Names& names) {
  for (const std::string& name : names) {
    const Names own = EntryNames(scenario, name);
    declared.push_back({name, entries.size(), own.size()});
    entries.insert(entries.end(), own.begin(), own.end());
  }
}

absl::StatusOr<std::vector<Variable>> Variables::Resolve(const char* field, const Names& keys,
                                                         const char* kind) const {
  std::vector<Variable> parts;
  for (const std::string& key : keys) {
    const auto whole = std::ranges::find(declared, key, &Variable::name);
    const size_t entry = std::ranges::find(entries, key) - entries.begin();
    if (whole == declared.end() && entry == entries.size()) {
      Names known;
      for (const Variable& variable : declared) known.push_back(variable.name);
      return FieldError(Keyed(field, key), Quote(key), " is not a ", kind, Suggestion(key, known));
    }
    parts.push_back(whole != declared.end() ? *whole : Variable{key, entry});
  }
  std::ranges::stable_sort(parts, {}, &Variable::first);
  for (size_t i = 1; i < parts.size(); ++i) {
    if (parts[i].first < parts[i - 1].first + parts[i - 1].size)
      return FieldError(Keyed(field, parts[i].name), "is already given, by ",
                        Quote(parts[i - 1].name));
  }
  return parts;
}

std::string Variables::FirstMissing(const std::vector<Variable>& parts) const {
  std::vector<bool> given(entries.size());
  for (const Variable& part : parts) std::fill_n(given.begin() + part.first, part.size, true);
  for (const auto& [name, first, size] : declared) {
    const auto own = given.begin() + first;
    const size_t missing = std::find(own, own + size, false) - own;
    if (missing < size)
      return std::count(own, own + size, true) == 0 ? name : entries[first + missing];
  }
  return "";
}

}  // namespace feint
