#ifndef FEINT_CORE_GEOMETRY_SURROUNDINGS_H_
#define FEINT_CORE_GEOMETRY_SURROUNDINGS_H_

#include <algorithm>
#include <memory>
#include <vector>

#include "core/geometry/occupancy_map.h"
#include "core/geometry/region.h"
#include "core/geometry/route.h"

namespace feint {

// The regions, routes and maps that expressions refer to by index. A call that replaces some of
// them works on a copy, which shares the rest.
struct Surroundings {
  bool moving() const {
    return std::ranges::any_of(regions, [](const auto& region) { return region->moving(); });
  }

  std::vector<std::shared_ptr<const Region>> regions;
  std::vector<std::shared_ptr<const Route>> routes;
  std::vector<std::shared_ptr<const OccupancyMap>> maps;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_SURROUNDINGS_H_
