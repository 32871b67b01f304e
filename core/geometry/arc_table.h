#ifndef FEINT_CORE_GEOMETRY_ARC_TABLE_H_
#define FEINT_CORE_GEOMETRY_ARC_TABLE_H_

#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "core/geometry/segment.h"

namespace feint {

// A route's legs of positive length, as one array per field. Leg i holds the arc lengths s in
// (end[i - 1], end[i]], at which the route is (x[i], y[i]) + s × (ux[i], uy[i]).
template <typename T>
struct ArcLegs {
  std::vector<T> end, x, y, ux, uy, heading;

  // The length over which the route turns sharply at the leg's end, or 0 if it does not.
  std::vector<T> corner;
};

// A polyline by arc length. An arc length before the start or past the end is taken as that end.
class ArcTable {
 public:
  // Takes one or more points.
  explicit ArcTable(std::span<const Point> points);

  double length() const { return legs<double>().end.back(); }
  Point At(double s) const;
  double Heading(double s) const { return legs<double>().heading[LegAt(s)]; }

  // The arc length that a robot at `point` has reached from `s`. It is that of the route's nearest
  // point from s to s + 2d, where d is the robot's distance from At(s): no later point can be
  // nearer unless the route bends back.
  //
  // It stops at a corner that turns by over 60°, judged over a length of more than `tolerance`,
  // until the robot is at the corner: no farther to the side of the incoming leg than it is past
  // the corner, plus `tolerance`.
  double Advance(double s, Point point, double tolerance) const;

  // How far past a corner Advance goes to mark it as passed.
  double past_corner() const { return kShareResolvedByFloat * length(); }

  template <typename T>
  const ArcLegs<T>& legs() const {
    return std::get<ArcLegs<T>>(legs_);
  }
  size_t LegAt(double s) const;

  // An index for finding legs quickly. With k = floor(s × buckets_per_length()), the leg that holds
  // s is buckets()[k] or a later one.
  const std::vector<int32_t>& buckets() const { return buckets_; }
  double buckets_per_length() const { return length() > 0 ? (buckets_.size() - 1) / length() : 0; }

 private:
  // Two arc lengths that differ by this share of the route's length still differ in float.
  static constexpr double kShareResolvedByFloat = 1e-6;

  double CornerSize(size_t leg) const;

  std::tuple<ArcLegs<float>, ArcLegs<double>> legs_;
  std::vector<int32_t> buckets_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_ARC_TABLE_H_
