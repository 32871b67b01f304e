// Checks regions, routes and maps as they come in messages, and builds their geometry.
#ifndef FEINT_CORE_SCENARIO_SURROUNDINGS_H_
#define FEINT_CORE_SCENARIO_SURROUNDINGS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/geometry/surroundings.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

template <typename Message>
using Named = google::protobuf::Map<std::string, Message>;

// The names of a scenario's Surroundings, each list sorted and in the order of the indices.
struct SurroundingNames {
  std::vector<std::string> regions;
  std::vector<std::string> routes;
  std::vector<std::string> maps;

  // By map: whether an expression asks for distances on it.
  std::vector<bool> measured;
};

// The three fields of a scenario or a request.
struct SurroundingMessages {
  template <typename Message>
  explicit SurroundingMessages(const Message& message)
      : regions(message.regions()), routes(message.routes()), maps(message.maps()) {}

  const Named<v1::Region>& regions;
  const Named<v1::Route>& routes;
  const Named<v1::Map>& maps;
};

// Replaces the entries of `surroundings` that `messages` name. Maps may have `max_cells` in all.
absl::Status PlaceSurroundings(const SurroundingMessages& messages, const SurroundingNames& names,
                               size_t max_cells, Surroundings& surroundings);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_SURROUNDINGS_H_
