#include "core/geometry/region.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace feint {
namespace {

using Exact = Shapes<double>;

// The point as seen by a shape that has moved.
template <typename Shape>
Point Relative(const Shape& shape, Point point, double elapsed) {
  return {point.x - shape.vx * elapsed, point.y - shape.vy * elapsed};
}

double Gap(const Exact::Box& box, Point p) {
  return std::hypot(std::max({box.min_x - p.x, p.x - box.max_x, 0.0}),
                    std::max({box.min_y - p.y, p.y - box.max_y, 0.0}));
}

double Gap(const Exact::Circle& circle, Point p) {
  return std::max(std::hypot(p.x - circle.x, p.y - circle.y) - circle.radius, 0.0);
}

double Gap(const Exact::Polygon& polygon, Point p) {
  bool inside = false;
  double least = std::numeric_limits<double>::infinity();
  for (const Segment<double>& edge : polygon.edges) {
    const double across = (p.x - edge.x) * edge.dy;
    const double along = (p.y - edge.y) * edge.dx;
    const bool level = p.y >= edge.y && p.y <= edge.end_y;
    if (across == along && level && (p.x - edge.x) * (p.x - edge.end_x) <= 0) return 0;
    if (across < along && level && p.y < edge.end_y) inside = !inside;
    least = std::min(least, edge.SquaredDistance(p.x, p.y));
  }
  return inside ? 0 : std::sqrt(least);
}

}  // namespace

template <typename Add>
void Region::AddShape(size_t size, Point velocity, const Add& add) {
  std::apply([&](auto&... shapes) { (add(shapes), ...); }, shapes_);
  size_ += size;
  moving_ = moving_ || velocity.x != 0 || velocity.y != 0;
}

void Region::AddBox(Point min, Point max, Point velocity) {
  AddShape(1, velocity, [&]<typename T>(Shapes<T>& shapes) {
    shapes.boxes.push_back({T(min.x), T(min.y), T(max.x), T(max.y), T(velocity.x), T(velocity.y)});
  });
}

void Region::AddCircle(Point center, double radius, Point velocity) {
  AddShape(1, velocity, [&]<typename T>(Shapes<T>& shapes) {
    shapes.circles.push_back({T(center.x), T(center.y), T(radius), T(velocity.x), T(velocity.y)});
  });
}

void Region::AddPolygon(std::span<const Point> corners, Point velocity) {
  AddShape(corners.size(), velocity, [&]<typename T>(Shapes<T>& shapes) {
    shapes.polygons.push_back({{}, T(velocity.x), T(velocity.y)});
    for (size_t i = 0; i < corners.size(); ++i) {
      const Point a = corners[i];
      const Point b = corners[(i + 1) % corners.size()];
      shapes.polygons.back().edges.emplace_back(a.y <= b.y ? a : b, a.y <= b.y ? b : a);
    }
  });
}

bool Region::Contains(Point point, double elapsed) const { return Distance(point, elapsed) == 0; }

double Region::Distance(Point point, double elapsed) const {
  double least = std::numeric_limits<double>::infinity();
  const auto visit = [&](const auto& list) {
    for (const auto& shape : list) {
      least = std::min(least, Gap(shape, Relative(shape, point, elapsed)));
    }
  };
  visit(shapes<double>().boxes);
  visit(shapes<double>().circles);
  visit(shapes<double>().polygons);
  return least;
}

}  // namespace feint
