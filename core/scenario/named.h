// The map fields of scenarios and requests.
#ifndef FEINT_CORE_SCENARIO_NAMED_H_
#define FEINT_CORE_SCENARIO_NAMED_H_

#include <algorithm>
#include <string>
#include <vector>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "google/protobuf/map.h"

namespace feint {

template <typename Value>
using Named = google::protobuf::Map<std::string, Value>;

// A message's maps have no order, and the graph and the errors must be the same every time.
template <typename Value>
std::vector<std::string> SortedKeys(const Named<Value>& map) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : map) keys.push_back(key);
  std::ranges::sort(keys);
  return keys;
}

// Calls place(field, message, index) for each message, in the order of `names`, which are sorted.
template <typename Message, typename Place>
absl::Status ForEachNamed(const char* kind, const Named<Message>& messages,
                          const std::vector<std::string>& names, const Place& place) {
  for (const std::string& name : SortedKeys(messages)) {
    if (!std::ranges::binary_search(names, name)) {
      return FieldError(kind, "the scenario has no ", Quote(name), Suggestion(name, names));
    }
  }
  for (size_t i = 0; i < names.size() && !messages.empty(); ++i) {
    const auto message = messages.find(names[i]);
    if (message != messages.end())
      FEINT_RETURN_IF_ERROR(place(Keyed(kind, names[i]), message->second, i));
  }
  return absl::OkStatus();
}

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_NAMED_H_
