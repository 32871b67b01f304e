#ifndef FEINT_CORE_GEOMETRY_TRAVEL_FIELD_H_
#define FEINT_CORE_GEOMETRY_TRAVEL_FIELD_H_

#include <vector>

#include "core/geometry/still_obstacles.h"
#include "core/work/resumable.h"

namespace feint {

// The length of the shortest way to one goal, from every point of a lattice. Immutable once solved.
class TravelField {
 public:
  struct Options {
    Point goal;
    double margin = 0;        // that the way keeps from the obstacles; not negative
    double reach = INFINITY;  // the way stays this near to the goal, along each axis of the map
  };

  // The most points of a lattice. A larger area gets a coarser one.
  static constexpr double kMostPoints = 1 << 22;

  // kNoWay marks the points from which there is no way. An interpolated value above kLongestWay has
  // some of kNoWay in it, and counts as infinite.
  static constexpr float kNoWay = 1e38;
  static constexpr double kLongestWay = 1e20;

  // All the options but `reach` are finite.
  TravelField(const StillObstacles& obstacles, const Options& options) {
    Solve(obstacles, options).Finish();
  }

  // Solve does the other constructor's work in resumable parts. The field must not be read or moved
  // until they are done.
  TravelField() = default;
  Resumable Solve(StillObstacles obstacles, Options options);

  // Infinite where there is no way. Within the margin or off the lattice, it is the value at the
  // nearest point that is neither, plus the distance to that point.
  double At(Point point) const;

  Point goal() const { return goal_; }

  // The lattice is the corners of this frame's cells. `axis` is as in OccupancyMap.
  const MapFrame& frame() const { return frame_; }
  Point axis() const { return axis_; }

  // In cells, row by row. Empty if nothing is in the way, and the way is the straight line.
  const std::vector<float>& lengths() const { return lengths_; }

  size_t bytes() const { return sizeof(*this) + sizeof(float) * lengths_.capacity(); }

 private:
  Point ToCells(Point point) const;

  Point goal_;
  MapFrame frame_;
  Point axis_;
  std::vector<float> lengths_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_TRAVEL_FIELD_H_
