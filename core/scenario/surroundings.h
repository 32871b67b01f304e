// Checks regions, routes and maps as they come in messages, and builds their geometry.
#ifndef FEINT_CORE_SCENARIO_SURROUNDINGS_H_
#define FEINT_CORE_SCENARIO_SURROUNDINGS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/geometry/surroundings.h"
#include "core/scenario/geometry_cache.h"
#include "core/scenario/named.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// The names of a scenario's Surroundings, each list sorted and in the order of the indices.
struct SurroundingNames {
  std::vector<std::string> regions;
  std::vector<std::string> routes;
  std::vector<std::string> maps;

  // What the expressions do with each, which decides how it is prepared.
  struct Uses {
    bool occupancy = false;      // of a map
    bool distance = false;       // of a map
    bool clearance = false;      // of a map
    bool body = false;           // of a region
    bool moving_shapes = false;  // of a region: they are read apart
    bool hashed = false;         // of a region: a travel field depends on its content
  };
  std::vector<Uses> region_uses;
  std::vector<Uses> map_uses;
};

// Hashes of the content of the maps, the routes, and the regions that are `hashed`. A region's
// covers only the shapes that do not move.
struct SurroundingHashes {
  std::vector<std::string> regions;
  std::vector<std::string> routes;
  std::vector<std::string> maps;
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

// Replaces the entries of `surroundings` and `hashes` that `messages` name. Maps may have
// `max_cells` in all.
absl::Status PlaceSurroundings(const SurroundingMessages& messages, const SurroundingNames& names,
                               size_t max_cells, GeometryCache& cache,
                               const Preparation& preparation, Surroundings& surroundings,
                               SurroundingHashes& hashes);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_SURROUNDINGS_H_
