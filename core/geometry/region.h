#ifndef FEINT_CORE_GEOMETRY_REGION_H_
#define FEINT_CORE_GEOMETRY_REGION_H_

#include <cstddef>
#include <span>
#include <tuple>
#include <vector>

#include "core/geometry/bounding_discs.h"
#include "core/geometry/segment.h"

namespace feint {

// A region's shapes in one precision. (vx, vy) is a shape's displacement per step.
template <typename T>
struct Shapes {
  struct Box {
    T min_x, min_y, max_x, max_y, vx, vy;
  };
  struct Circle {
    T x, y, radius, vx, vy;
  };
  struct Polygon {
    std::vector<Segment<T>> edges;  // each with y <= end_y
    T vx, vy;
  };

  std::vector<Box> boxes;
  std::vector<Circle> circles;
  std::vector<Polygon> polygons;

  // Bounds on the signed distance to each of those shapes, in the same order.
  BoundingDiscs<T> box_discs, circle_discs, polygon_discs;
};

// A union of shapes, edges included, which may move at constant velocities.
class Region {
 public:
  void AddBox(Point min, Point max, Point velocity = {});
  void AddCircle(Point center, double radius, Point velocity = {});
  void AddPolygon(std::span<const Point> corners, Point velocity = {});

  // All three take a finite point, and the number of steps for which the shapes have moved.
  bool Contains(Point point, double elapsed) const;
  double Distance(Point point, double elapsed) const;  // 0 inside, infinite with no shapes

  // The same, but inside it is minus the greatest depth in any one shape.
  double SignedDistance(Point point, double elapsed) const;

  // Copies with only some of the shapes.
  Region StillShapes() const;
  Region MovingShapes() const;
  Region WithoutCircles() const;

  // The shapes that do not move, as a list of numbers to hash. Different shapes give different
  // lists.
  std::vector<double> StillContent() const;

  // A region for each shape, none of them moving.
  std::vector<Region> Split() const;

  // At the step at which the shapes are given. Empty if there are none.
  Bounds bounds() const;

  template <typename T>
  const Shapes<T>& shapes() const {
    return std::get<Shapes<T>>(shapes_);
  }
  bool moving() const { return moving_; }

  // Boxes, circles and polygon edges.
  size_t size() const { return size_; }

 private:
  template <typename Append>
  void AddShape(size_t size, Point velocity, const Append& append);

  void Add(const Shapes<double>::Box& box);
  void Add(const Shapes<double>::Circle& circle);
  void Add(const Shapes<double>::Polygon& polygon);

  template <typename Visit>
  void ForEachShape(const Visit& visit) const;

  std::tuple<Shapes<float>, Shapes<double>> shapes_;
  size_t size_ = 0;
  bool moving_ = false;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_REGION_H_
