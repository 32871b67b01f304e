#ifndef FEINT_CORE_GEOMETRY_SURROUNDINGS_H_
#define FEINT_CORE_GEOMETRY_SURROUNDINGS_H_

#include <memory>
#include <vector>

#include "core/geometry/occupancy_map.h"
#include "core/geometry/region.h"
#include "core/geometry/route.h"

namespace feint {

// The regions, routes and maps that expressions refer to by index. A call that replaces some of
// them works on a copy, which shares the rest.
struct Surroundings {
  std::vector<std::shared_ptr<const Region>> regions;
  std::vector<std::shared_ptr<const Route>> routes;
  std::vector<std::shared_ptr<const OccupancyMap>> maps;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_SURROUNDINGS_H_
