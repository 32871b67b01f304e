#ifndef FEINT_CORE_GEOMETRY_STILL_OBSTACLES_H_
#define FEINT_CORE_GEOMETRY_STILL_OBSTACLES_H_

#include <algorithm>
#include <cmath>

#include "core/geometry/arc_table.h"
#include "core/geometry/occupancy_map.h"
#include "core/geometry/region.h"

namespace feint {

// What a way must go round: a map's occupied cells and a region's shapes that do not move.
struct StillObstacles {
  // Either may be null. The map has signed distances, and must outlive this.
  StillObstacles(const OccupancyMap* of_map, const Region* of_region)
      : map(of_map != nullptr && !of_map->signed_distances().empty() ? of_map : nullptr),
        region(of_region != nullptr ? of_region->StillShapes() : Region()) {}

  bool empty() const { return map == nullptr && region.size() == 0; }

  double SignedDistance(Point point) const {
    return std::min(map != nullptr ? map->SignedDistance(point) : INFINITY,
                    region.SignedDistance(point, 0));
  }

  // The least arc length, from `s` on, at which the next `ahead` of the route stays `margin` away
  // from the obstacles. That is `s` if the route is clear there, and the route's length if it never
  // is.
  //
  // The route is tested at points a quarter of the margin apart. They are farther apart where
  // obstacles are far, and once the test has made kMostShapeVisits visits to shapes.
  double Rejoin(const ArcTable& route, double s, double ahead, double margin) const {
    constexpr double kPointsPerMargin = 4;
    constexpr double kMostPoints = 20'000;
    constexpr double kMostShapeVisits = 1e6;
    const double fine_points = kMostShapeVisits / static_cast<double>(region.size() + 1);
    double stride = std::max(margin / kPointsPerMargin, route.length() / kMostPoints);
    s = std::clamp(s, 0.0, route.length());
    double clear_from = s;
    for (int points = 0; s < route.length() && s <= clear_from + ahead; ++points) {
      if (points > fine_points) stride = std::max(stride, route.length() / fine_points);
      const double gap = SignedDistance(route.At(s)) - margin;
      s += std::max(gap, stride);
      if (gap < 0) clear_from = std::min(s, route.length());
    }
    return clear_from;
  }

  const OccupancyMap* map;  // null if it has no occupied cell
  Region region;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_STILL_OBSTACLES_H_
