#include "feint/host/scenario_message.h"

namespace feint {

v1::Shape ShapeAfter(v1::Shape shape, double steps) {
  const auto move = [&](v1::Point& point) {
    point.set_x(point.x() + shape.velocity().x() * steps);
    point.set_y(point.y() + shape.velocity().y() * steps);
  };
  if (shape.has_box()) {
    move(*shape.mutable_box()->mutable_min());
    move(*shape.mutable_box()->mutable_max());
  } else if (shape.has_circle()) {
    move(*shape.mutable_circle()->mutable_center());
  } else {
    for (v1::Point& point : *shape.mutable_polygon()->mutable_points()) move(point);
  }
  return shape;
}

}  // namespace feint
