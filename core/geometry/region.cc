#include "core/geometry/region.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/work/work.h"

namespace feint {
namespace {

using Exact = Shapes<double>;

// The point as seen by a shape that has moved.
template <typename Shape>
Point Relative(const Shape& shape, Point point, double elapsed) {
  return {point.x - shape.vx * elapsed, point.y - shape.vy * elapsed};
}

// Each Gap is the signed distance from a point to a shape, which is negative inside.
double Gap(const Exact::Box& box, Point p) {
  const double x = std::max(box.min_x - p.x, p.x - box.max_x);
  const double y = std::max(box.min_y - p.y, p.y - box.max_y);
  return x > 0 && y > 0 ? std::hypot(x, y) : std::max(x, y);
}

double Gap(const Exact::Circle& circle, Point p) {
  return std::hypot(p.x - circle.x, p.y - circle.y) - circle.radius;
}

double Gap(const Exact::Polygon& polygon, Point p) {
  // The point is inside if a ray from it to the right crosses an odd number of edges.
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
  return inside ? -std::sqrt(least) : std::sqrt(least);
}

bool IsStill(const auto& shape) { return shape.vx == 0 && shape.vy == 0; }

Bounds BoundsOf(const Exact::Box& box) { return {{box.min_x, box.min_y}, {box.max_x, box.max_y}}; }

Bounds BoundsOf(const Exact::Circle& circle) {
  return {{circle.x - circle.radius, circle.y - circle.radius},
          {circle.x + circle.radius, circle.y + circle.radius}};
}

Bounds BoundsOf(const Exact::Polygon& polygon) {
  Bounds bounds;
  for (const Segment<double>& edge : polygon.edges) {
    bounds.Add({edge.x, edge.y});
    bounds.Add({edge.end_x, edge.end_y});
  }
  return bounds;
}

// Each shape's numbers start with a tag: -1 for a box, -2 for a circle, and the number of edges for
// a polygon.
void AppendContent(const Exact::Box& box, std::vector<double>& content) {
  content.insert(content.end(), {-1, box.min_x, box.min_y, box.max_x, box.max_y});
}

void AppendContent(const Exact::Circle& circle, std::vector<double>& content) {
  content.insert(content.end(), {-2, circle.x, circle.y, circle.radius});
}

void AppendContent(const Exact::Polygon& polygon, std::vector<double>& content) {
  content.push_back(static_cast<double>(polygon.edges.size()));
  for (const Segment<double>& edge : polygon.edges)
    content.insert(content.end(), {edge.x, edge.y, edge.end_x, edge.end_y});
}

}  // namespace

template <typename Append>
void Region::AddShape(size_t size, Point velocity, const Append& append) {
  std::apply([&](auto&... shapes) { (append(shapes), ...); }, shapes_);
  size_ += size;
  moving_ = moving_ || velocity.x != 0 || velocity.y != 0;
}

void Region::AddBox(Point min, Point max, Point velocity) {
  AddShape(1, velocity, [&]<typename T>(Shapes<T>& shapes) {
    shapes.boxes.push_back({T(min.x), T(min.y), T(max.x), T(max.y), T(velocity.x), T(velocity.y)});
    const Bounds bounds{min, max};
    shapes.box_discs.Add(bounds.center(), velocity, bounds.diagonal() / 2, 0);
  });
}

void Region::AddCircle(Point center, double radius, Point velocity) {
  AddShape(1, velocity, [&]<typename T>(Shapes<T>& shapes) {
    shapes.circles.push_back({T(center.x), T(center.y), T(radius), T(velocity.x), T(velocity.y)});
    shapes.circle_discs.Add(center, velocity, radius, -radius);
  });
}

void Region::AddPolygon(std::span<const Point> corners, Point velocity) {
  Exact::Polygon polygon{{}, velocity.x, velocity.y};
  for (size_t i = 0; i < corners.size(); ++i) {
    const Point a = corners[i];
    const Point b = corners[(i + 1) % corners.size()];
    polygon.edges.emplace_back(a.y <= b.y ? a : b, a.y <= b.y ? b : a);
  }
  Add(polygon);
}

void Region::Add(const Exact::Box& box) {
  AddBox({box.min_x, box.min_y}, {box.max_x, box.max_y}, {box.vx, box.vy});
}

void Region::Add(const Exact::Circle& circle) {
  AddCircle({circle.x, circle.y}, circle.radius, {circle.vx, circle.vy});
}

void Region::Add(const Exact::Polygon& polygon) {
  const Point velocity{polygon.vx, polygon.vy};
  const Bounds bounds = BoundsOf(polygon);
  AddShape(polygon.edges.size(), velocity, [&]<typename T>(Shapes<T>& shapes) {
    shapes.polygons.push_back({{}, T(velocity.x), T(velocity.y)});
    for (const Segment<double>& edge : polygon.edges)
      shapes.polygons.back().edges.emplace_back(Point{edge.x, edge.y},
                                                Point{edge.end_x, edge.end_y});
    shapes.polygon_discs.Add(bounds.center(), velocity, bounds.diagonal() / 2,
                             bounds.diagonal() / 2);
  });
}

template <typename Visit>
void Region::ForEachShape(const Visit& visit) const {
  std::ranges::for_each(shapes<double>().boxes, visit);
  std::ranges::for_each(shapes<double>().circles, visit);
  std::ranges::for_each(shapes<double>().polygons, visit);
}

bool Region::Contains(Point point, double elapsed) const { return Distance(point, elapsed) == 0; }

double Region::Distance(Point point, double elapsed) const {
  return std::max(0.0, SignedDistance(point, elapsed));
}

Region Region::StillShapes() const {
  Region still;
  ForEachShape([&](const auto& shape) {
    if (IsStill(shape)) still.Add(shape);
  });
  return still;
}

Region Region::MovingShapes() const {
  Region moving;
  ForEachShape([&](const auto& shape) {
    if (!IsStill(shape)) moving.Add(shape);
  });
  return moving;
}

Region Region::WithoutCircles() const {
  Region rest;
  ForEachShape([&](const auto& shape) {
    if constexpr (!requires { shape.radius; }) rest.Add(shape);
  });
  return rest;
}

std::vector<double> Region::StillContent() const {
  std::vector<double> content;
  ForEachShape([&](const auto& shape) {
    if (IsStill(shape)) AppendContent(shape, content);
  });
  return content;
}

std::vector<Region> Region::Split() const {
  std::vector<Region> parts;
  ForEachShape([&](auto shape) {
    shape.vx = shape.vy = 0;
    parts.emplace_back().Add(shape);
  });
  return parts;
}

Bounds Region::bounds() const {
  Bounds bounds;
  ForEachShape([&](const auto& shape) {
    const auto [min, max] = BoundsOf(shape);
    bounds.Add(min);
    bounds.Add(max);
  });
  return bounds;
}

double Region::SignedDistance(Point point, double elapsed) const {
  // A shape is skipped only if it is clearly too far, so that rounding never skips the nearest.
  constexpr double kRoundingAllowance = 1.001;
  CountWork(kScalarTerm * (1 + size_));
  double least = std::numeric_limits<double>::infinity();
  const auto visit = [&](const auto& list, const BoundingDiscs<double>& discs) {
    for (size_t i = 0; i < discs.size; ++i) {
      const double x = point.x - discs.vx[i] * elapsed - discs.x[i];
      const double y = point.y - discs.vy[i] * elapsed - discs.y[i];
      const double reach = least + discs.outer[i];
      if (x * x + y * y > kRoundingAllowance * reach * reach) continue;
      least = std::min(least, Gap(list[i], Relative(list[i], point, elapsed)));
    }
  };
  const Exact& exact = shapes<double>();
  visit(exact.boxes, exact.box_discs);
  visit(exact.circles, exact.circle_discs);
  visit(exact.polygons, exact.polygon_discs);
  return least;
}

}  // namespace feint
