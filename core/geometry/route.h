#ifndef FEINT_CORE_GEOMETRY_ROUTE_H_
#define FEINT_CORE_GEOMETRY_ROUTE_H_

#include <cstddef>
#include <span>
#include <tuple>
#include <vector>

#include "core/geometry/arc_table.h"
#include "core/geometry/bounding_discs.h"
#include "core/geometry/segment.h"

namespace feint {

template <typename T>
struct Leg {
  Segment<T> segment;
  T start;  // the arc length at which it begins
};

// A polyline.
class Route {
 public:
  struct Nearest {
    double distance;
    double progress;  // arc length; the earliest, where several points are equally near
  };

  // Takes one or more points. Those in the middle of a straight stretch are dropped.
  explicit Route(std::span<const Point> points);

  Nearest NearestTo(Point point) const;

  const ArcTable& arcs() const { return arcs_; }

  template <typename T>
  const std::vector<Leg<T>>& legs() const {
    return std::get<std::vector<Leg<T>>>(legs_);
  }
  template <typename T>
  const BoundingDiscs<T>& discs() const {
    return std::get<BoundingDiscs<T>>(discs_);
  }
  size_t size() const { return legs<double>().size(); }
  size_t bytes() const { return kRoughBytesPerLeg * size(); }

 private:
  static constexpr size_t kRoughBytesPerLeg = 300;
  struct Corners {
    std::vector<Point> points;
  };
  explicit Route(const Corners& corners);

  std::tuple<BoundingDiscs<float>, BoundingDiscs<double>> discs_;
  std::tuple<std::vector<Leg<float>>, std::vector<Leg<double>>> legs_;
  ArcTable arcs_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_ROUTE_H_
