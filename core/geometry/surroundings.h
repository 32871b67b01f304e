#ifndef FEINT_CORE_GEOMETRY_SURROUNDINGS_H_
#define FEINT_CORE_GEOMETRY_SURROUNDINGS_H_

#include <algorithm>
#include <memory>
#include <vector>

#include "core/geometry/array.h"
#include "core/geometry/body.h"
#include "core/geometry/occupancy_map.h"
#include "core/geometry/region.h"
#include "core/geometry/route.h"
#include "core/geometry/travel_field.h"

namespace feint {

// The regions, routes, maps and arrays that expressions refer to by index. A call that replaces
// some of them works on a copy, which shares the rest.
struct Surroundings {
  bool moving() const {
    return std::ranges::any_of(
        regions, [](const auto& region) { return region != nullptr && region->moving(); });
  }

  // A scenario's regions are followed by the moving shapes of each, or null if nothing reads those.
  std::vector<std::shared_ptr<const Region>> regions;
  std::vector<std::shared_ptr<const Route>> routes;
  std::vector<std::shared_ptr<const OccupancyMap>> maps;

  // An entry of `bodies` or `travel_fields` may be null in a call that had no time to prepare it.
  // Such a call rolls no paths.
  //
  // By region: the discs that cover it, if an expression uses it as a body.
  std::vector<std::shared_ptr<const Body>> bodies;

  // One for each goal of travel(). They are solved when a call starts.
  std::vector<std::shared_ptr<const TravelField>> travel_fields;

  std::vector<std::shared_ptr<const Array>> arrays;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_SURROUNDINGS_H_
