#ifndef FEINT_CORE_GEOMETRY_SEGMENT_H_
#define FEINT_CORE_GEOMETRY_SEGMENT_H_

#include <algorithm>
#include <cmath>
#include <limits>

namespace feint {

struct Point {
  double x = 0;
  double y = 0;
};

// A rectangle along the axes, empty at first.
struct Bounds {
  void Add(Point point) {
    min = {std::min(min.x, point.x), std::min(min.y, point.y)};
    max = {std::max(max.x, point.x), std::max(max.y, point.y)};
  }
  bool empty() const { return min.x > max.x || min.y > max.y; }
  Point center() const { return {(min.x + max.x) / 2, (min.y + max.y) / 2}; }
  double diagonal() const { return empty() ? 0 : std::hypot(max.x - min.x, max.y - min.y); }

  Point min{std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
  Point max{-min.x, -min.y};
};

// A line segment, with what the kernel would otherwise compute for every path.
template <typename T>
struct Segment {
  Segment(Point from, Point to)
      : x(from.x), y(from.y), end_x(to.x), end_y(to.y), dx(end_x - x), dy(end_y - y) {
    const T square = dx * dx + dy * dy;
    length = std::sqrt(square);
    inverse_square = square >= std::numeric_limits<T>::min() ? 1 / square : 0;
  }

  // Where the point nearest to (px, py) lies: 0 at the start, 1 at the end.
  T Fraction(T px, T py) const {
    return std::clamp<T>(((px - x) * dx + (py - y) * dy) * inverse_square, 0, 1);
  }

  T SquaredDistance(T px, T py) const {
    const T fraction = Fraction(px, py);
    const T off_x = px - x - fraction * dx;
    const T off_y = py - y - fraction * dy;
    return off_x * off_x + off_y * off_y;
  }

  T x, y, end_x, end_y, dx, dy;
  T length = 0;
  T inverse_square = 0;  // 1 / length², or 0 for a point
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_SEGMENT_H_
