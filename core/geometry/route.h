#ifndef FEINT_CORE_GEOMETRY_ROUTE_H_
#define FEINT_CORE_GEOMETRY_ROUTE_H_

#include <cstddef>
#include <span>
#include <tuple>
#include <vector>

#include "core/geometry/arc_table.h"
#include "core/geometry/segment.h"

namespace feint {

template <typename T>
struct Leg {
  Segment<T> segment;
  T start;  // the arc length at which it begins
};

// Copies to `near`, in order, the legs that may be the nearest to some point of a box.
template <typename T>
void KeepLegsNear(std::span<const Leg<T>> legs, Point min, Point max, std::vector<Leg<T>>& near);

// A polyline.
class Route {
 public:
  struct Nearest {
    double distance;
    double progress;  // arc length; the earliest, where several points are equally near
  };

  // Takes one or more points.
  explicit Route(std::span<const Point> points);

  Nearest NearestTo(Point point) const;

  const ArcTable& arcs() const { return arcs_; }

  template <typename T>
  const std::vector<Leg<T>>& legs() const {
    return std::get<std::vector<Leg<T>>>(legs_);
  }
  size_t size() const { return legs<double>().size(); }

 private:
  std::tuple<std::vector<Leg<float>>, std::vector<Leg<double>>> legs_;
  ArcTable arcs_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_ROUTE_H_
