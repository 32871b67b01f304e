#include "core/scenario/surroundings.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

bool InRange(double value) { return std::abs(value) <= limits::kCoordinate; }

absl::Status CheckCoordinate(const std::string& field, double value) {
  if (InRange(value)) return absl::OkStatus();
  return FieldError(field, "must be finite and within ±", limits::kCoordinate, ", not ", value);
}

absl::StatusOr<Point> ToPoint(const std::string& field, const v1::Point& point) {
  FEINT_RETURN_IF_ERROR(CheckCoordinate(field, point.x()));
  FEINT_RETURN_IF_ERROR(CheckCoordinate(field, point.y()));
  return Point{point.x(), point.y()};
}

absl::StatusOr<std::vector<Point>> ToPoints(
    const std::string& field, const google::protobuf::RepeatedPtrField<v1::Point>& messages,
    int least) {
  if (messages.size() < least) {
    return FieldError(field, "has ", messages.size(), " points but needs ", least, " or more");
  }
  FEINT_RETURN_IF_ERROR(CheckLimit(field, messages.size(), limits::kOutlinePoints, "points"));
  std::vector<Point> points(messages.size());
  for (size_t i = 0; i < points.size(); ++i) {
    points[i] = {messages[i].x(), messages[i].y()};
    // A route comes with every call, so its points are named only when one is wrong.
    if (!InRange(points[i].x) || !InRange(points[i].y))
      return ToPoint(Indexed(field, i), messages[i]).status();
  }
  return points;
}

absl::Status AddShape(const std::string& field, const v1::Shape& shape, Region& region) {
  FEINT_ASSIGN_OR_RETURN(const Point velocity, ToPoint(field + ".velocity", shape.velocity()));
  if (shape.has_box()) {
    const v1::Box& box = shape.box();
    if (!box.has_min() || !box.has_max()) return FieldError(field + ".box", "needs min and max");
    FEINT_ASSIGN_OR_RETURN(const Point min, ToPoint(field + ".box.min", box.min()));
    FEINT_ASSIGN_OR_RETURN(const Point max, ToPoint(field + ".box.max", box.max()));
    if (min.x > max.x || min.y > max.y) {
      return FieldError(field + ".box", "min [", min.x, ", ", min.y, "] must not exceed max [",
                        max.x, ", ", max.y, "]");
    }
    region.AddBox(min, max, velocity);
  } else if (shape.has_circle()) {
    const v1::Circle& circle = shape.circle();
    if (!circle.has_center()) return FieldError(field + ".circle", "needs a center");
    FEINT_ASSIGN_OR_RETURN(const Point center, ToPoint(field + ".circle.center", circle.center()));
    FEINT_RETURN_IF_ERROR(CheckCoordinate(field + ".circle.radius", circle.radius()));
    if (circle.radius() < 0) {
      return FieldError(field + ".circle.radius", "must not be negative, not ", circle.radius());
    }
    region.AddCircle(center, circle.radius(), velocity);
  } else if (shape.has_polygon()) {
    FEINT_ASSIGN_OR_RETURN(const std::vector<Point> corners,
                           ToPoints(field + ".polygon", shape.polygon().points(), 3));
    region.AddPolygon(corners, velocity);
  } else {
    return FieldError(field, "needs one of box, circle or polygon");
  }
  return absl::OkStatus();
}

absl::StatusOr<Region> ToRegion(const std::string& field, const v1::Region& message) {
  Region region;
  for (int i = 0; i < message.shapes_size(); ++i) {
    FEINT_RETURN_IF_ERROR(AddShape(Indexed(field, i), message.shapes(i), region));
    FEINT_RETURN_IF_ERROR(
        CheckLimit(field, region.size(), limits::kOutlinePoints, "shapes and polygon corners"));
  }
  return region;
}

absl::StatusOr<Route> ToRoute(const std::string& field, const v1::Route& message) {
  FEINT_ASSIGN_OR_RETURN(const std::vector<Point> points, ToPoints(field, message.points(), 1));
  return Route(points);
}

absl::StatusOr<MapFrame> ToFrame(const std::string& field, const v1::Map& map) {
  if (map.width() == 0 || map.height() == 0) {
    return FieldError(field, "needs a positive width and height");
  }
  FEINT_RETURN_IF_ERROR(
      CheckLimit(field, std::max(map.width(), map.height()), limits::kMapSide, "cells on a side"));
  if (!(map.resolution() >= 1 / limits::kCoordinate && map.resolution() <= limits::kCoordinate)) {
    return FieldError(field + ".resolution", "must be positive and finite, not ", map.resolution());
  }
  if (map.origin_size() == 1 || map.origin_size() > 3) {
    return FieldError(field + ".origin", "must be [x, y] or [x, y, yaw]");
  }
  double origin[3] = {};
  for (int i = 0; i < map.origin_size(); ++i) {
    FEINT_RETURN_IF_ERROR(CheckCoordinate(field + ".origin", map.origin(i)));
    origin[i] = map.origin(i);
  }
  return MapFrame{static_cast<int>(map.width()), static_cast<int>(map.height()), map.resolution(),
                  Point{origin[0], origin[1]}, origin[2]};
}

absl::StatusOr<OccupancyMap> ToMap(const std::string& field, const v1::Map& map, bool measured) {
  if (!map.ros_map().empty()) {
    return FieldError(field + ".ros_map",
                      "only a scenario file may name a map file; send the map's cells instead");
  }
  FEINT_ASSIGN_OR_RETURN(const MapFrame frame, ToFrame(field, map));
  const std::span cells(reinterpret_cast<const uint8_t*>(map.cells().data()), map.cells().size());
  if (cells.size() != size_t{map.width()} * map.height()) {
    return FieldError(field + ".cells", "has ", cells.size(), " cells but the map is ", map.width(),
                      " x ", map.height());
  }
  const auto odd = std::ranges::find_if(cells, [](uint8_t cell) {
    return cell > OccupancyMap::kOccupied && cell != OccupancyMap::kUnknown;
  });
  if (odd != cells.end()) {
    return FieldError(field + ".cells", "cell ", odd - cells.begin(), " is ", int{*odd},
                      "; use 0 to 100, or 255 for unknown");
  }
  if (!v1::Map::Unknown_IsValid(map.unknown())) {
    return FieldError(field + ".unknown", "must be occupied or free, not ", map.unknown());
  }
  const uint8_t unknown = map.unknown() == v1::Map::UNKNOWN_FREE ? 0 : OccupancyMap::kOccupied;
  return OccupancyMap(frame, cells, unknown, measured);
}

// Calls convert(field, message, index) for each message, in the order of `names`.
template <typename Message, typename Geometry, typename Convert>
absl::Status Place(const char* kind, const Named<Message>& messages,
                   const std::vector<std::string>& names,
                   std::vector<std::shared_ptr<const Geometry>>& placed, const Convert& convert) {
  for (const auto& [name, message] : messages) {
    if (!std::ranges::binary_search(names, name)) {
      return FieldError(kind, "the scenario has no ", Quote(name), Suggestion(name, names));
    }
  }
  placed.resize(names.size());
  for (size_t i = 0; i < names.size() && !messages.empty(); ++i) {
    const auto message = messages.find(names[i]);
    if (message == messages.end()) continue;
    FEINT_ASSIGN_OR_RETURN(Geometry geometry, convert(Keyed(kind, names[i]), message->second, i));
    placed[i] = std::make_shared<const Geometry>(std::move(geometry));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status PlaceSurroundings(const SurroundingMessages& messages, const SurroundingNames& names,
                               size_t max_cells, Surroundings& surroundings) {
  size_t cells = 0;
  for (const auto& [name, map] : messages.maps) cells += map.cells().size();
  FEINT_RETURN_IF_ERROR(CheckLimit("maps", cells, max_cells, "cells"));
  FEINT_RETURN_IF_ERROR(Place("regions", messages.regions, names.regions, surroundings.regions,
                              [](const std::string& field, const v1::Region& region, size_t) {
                                return ToRegion(field, region);
                              }));
  FEINT_RETURN_IF_ERROR(Place("routes", messages.routes, names.routes, surroundings.routes,
                              [](const std::string& field, const v1::Route& route, size_t) {
                                return ToRoute(field, route);
                              }));
  return Place("maps", messages.maps, names.maps, surroundings.maps,
               [&](const std::string& field, const v1::Map& map, size_t index) {
                 return ToMap(field, map, names.measured[index]);
               });
}

}  // namespace feint
