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

// Each Gap is negative inside.
double Gap(const Exact::Box& box, Point p) {
  const double x = std::max(box.min_x - p.x, p.x - box.max_x);
  const double y = std::max(box.min_y - p.y, p.y - box.max_y);
  return x > 0 && y > 0 ? std::hypot(x, y) : std::max(x, y);
}

double Gap(const Exact::Circle& circle, Point p) {
  return std::hypot(p.x - circle.x, p.y - circle.y) - circle.radius;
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
  return inside ? -std::sqrt(least) : std::sqrt(least);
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
  return std::max(0.0, SignedDistance(point, elapsed));
}

template <typename Drop>
Region Region::Without(const Drop& drop) const {
  Region rest = *this;
  const auto filter = [&](auto& shapes) {
    std::erase_if(shapes.boxes, drop);
    std::erase_if(shapes.circles, drop);
    std::erase_if(shapes.polygons, drop);
  };
  std::apply([&](auto&... shapes) { (filter(shapes), ...); }, rest.shapes_);
  const Exact& left = rest.shapes<double>();
  rest.size_ = left.boxes.size() + left.circles.size();
  for (const Exact::Polygon& polygon : left.polygons) rest.size_ += polygon.edges.size();
  return rest;
}

Region Region::StillShapes() const {
  Region still = Without([](const auto& shape) { return shape.vx != 0 || shape.vy != 0; });
  still.moving_ = false;
  return still;
}

Region Region::WithoutCircles() const {
  return Without([](const auto& shape) {
    return requires { shape.radius; };
  });
}

std::vector<Region> Region::Split() const {
  std::vector<Region> parts;
  for (const Exact::Box& box : shapes<double>().boxes) {
    parts.emplace_back().AddBox({box.min_x, box.min_y}, {box.max_x, box.max_y});
  }
  for (const Exact::Circle& circle : shapes<double>().circles) {
    parts.emplace_back().AddCircle({circle.x, circle.y}, circle.radius);
  }
  for (size_t i = 0; i < shapes<double>().polygons.size(); ++i) {
    parts.emplace_back().AddShape(shapes<double>().polygons[i].edges.size(), {},
                                  [&]<typename T>(Shapes<T>& part) {
                                    part.polygons.push_back({shapes<T>().polygons[i].edges, 0, 0});
                                  });
  }
  return parts;
}

Bounds Region::bounds() const {
  Bounds bounds;
  for (const Exact::Box& box : shapes<double>().boxes) {
    bounds.Add({box.min_x, box.min_y});
    bounds.Add({box.max_x, box.max_y});
  }
  for (const Exact::Circle& circle : shapes<double>().circles) {
    bounds.Add({circle.x - circle.radius, circle.y - circle.radius});
    bounds.Add({circle.x + circle.radius, circle.y + circle.radius});
  }
  for (const Exact::Polygon& polygon : shapes<double>().polygons) {
    for (const Segment<double>& edge : polygon.edges) {
      bounds.Add({edge.x, edge.y});
      bounds.Add({edge.end_x, edge.end_y});
    }
  }
  return bounds;
}

double Region::SignedDistance(Point point, double elapsed) const {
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
