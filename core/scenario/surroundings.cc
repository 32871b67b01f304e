#include "core/scenario/surroundings.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

bool InRange(double value) { return std::abs(value) <= limits::kCoordinate; }

absl::Status CheckCoordinate(absl::string_view field, double value) {
  if (InRange(value)) return absl::OkStatus();
  return FieldError(field, "must be finite and within ±", limits::kCoordinate, ", not ", value);
}

absl::StatusOr<Point> ToPoint(absl::string_view field, const v1::Point& point) {
  FEINT_RETURN_IF_ERROR(CheckCoordinate(field, point.x()));
  FEINT_RETURN_IF_ERROR(CheckCoordinate(field, point.y()));
  return Point{point.x(), point.y()};
}

absl::StatusOr<std::vector<Point>> ToPoints(
    absl::string_view field, const google::protobuf::RepeatedPtrField<v1::Point>& messages,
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

// An error starts with its field within the shape, such as ".box". Shapes may come with every call,
// so the caller builds the rest of the path only when there is an error.
absl::Status AddShape(const v1::Shape& shape, Region& region) {
  FEINT_ASSIGN_OR_RETURN(const Point velocity, ToPoint(".velocity", shape.velocity()));
  if (shape.has_box()) {
    const v1::Box& box = shape.box();
    if (!box.has_min() || !box.has_max()) return FieldError(".box", "needs min and max");
    FEINT_ASSIGN_OR_RETURN(const Point min, ToPoint(".box.min", box.min()));
    FEINT_ASSIGN_OR_RETURN(const Point max, ToPoint(".box.max", box.max()));
    if (min.x > max.x || min.y > max.y) {
      return FieldError(".box", "min [", min.x, ", ", min.y, "] must not exceed max [", max.x, ", ",
                        max.y, "]");
    }
    region.AddBox(min, max, velocity);
  } else if (shape.has_circle()) {
    const v1::Circle& circle = shape.circle();
    if (!circle.has_center()) return FieldError(".circle", "needs a center");
    FEINT_ASSIGN_OR_RETURN(const Point center, ToPoint(".circle.center", circle.center()));
    FEINT_RETURN_IF_ERROR(CheckCoordinate(".circle.radius", circle.radius()));
    if (circle.radius() < 0)
      return FieldError(".circle.radius", "must not be negative, not ", circle.radius());
    region.AddCircle(center, circle.radius(), velocity);
  } else if (shape.has_polygon()) {
    FEINT_ASSIGN_OR_RETURN(const std::vector<Point> corners,
                           ToPoints(".polygon", shape.polygon().points(), 3));
    region.AddPolygon(corners, velocity);
  } else {
    return FieldError("", "needs one of box, circle or polygon");
  }
  return absl::OkStatus();
}

absl::StatusOr<Region> ToRegion(const std::string& field, const v1::Region& message) {
  Region region;
  for (int i = 0; i < message.shapes_size(); ++i) {
    if (const absl::Status status = AddShape(message.shapes(i), region); !status.ok())
      return absl::InvalidArgumentError(absl::StrCat(Indexed(field, i), status.message()));
    FEINT_RETURN_IF_ERROR(
        CheckLimit(field, region.size(), limits::kOutlinePoints, "shapes and polygon corners"));
  }
  return region;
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

absl::StatusOr<std::shared_ptr<const OccupancyMap>> ToMap(const std::string& field,
                                                          const v1::Map& map,
                                                          const SurroundingNames::Uses& uses,
                                                          const std::string& hash,
                                                          GeometryCache& cache) {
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
  if (OccupancyMap::HighestKnown(cells) > OccupancyMap::kOccupied) {
    const auto invalid = std::ranges::find_if(cells, [](uint8_t cell) {
      return cell > OccupancyMap::kOccupied && cell != OccupancyMap::kUnknown;
    });
    return FieldError(field + ".cells", "cell ", invalid - cells.begin(), " is ", int{*invalid},
                      "; use 0 to 100, or 255 for unknown");
  }
  if (!v1::Map::Unknown_IsValid(map.unknown())) {
    return FieldError(field + ".unknown", "must be occupied or free, not ", map.unknown());
  }
  const uint8_t unknown = map.unknown() == v1::Map::UNKNOWN_FREE ? 0 : OccupancyMap::kOccupied;
  return cache.Get<OccupancyMap>(absl::StrCat("map ", uses.distance, uses.clearance, hash), [&] {
    return OccupancyMap(frame, cells, unknown, uses.distance, uses.clearance);
  });
}

template <typename T>
std::string HashOf(const std::vector<T>& values) {
  return ContentHash(std::as_bytes(std::span(values)));
}

// A robot sends the same map call after call, and to compare it is much quicker than to hash it.
std::string HashOfMap(const v1::Map& map) {
  constexpr size_t kMostRememberedCells = size_t{1} << 20;
  if (map.cells().size() > kMostRememberedCells) return ContentHash(map);
  thread_local std::string last_bytes;
  thread_local std::string last_hash;
  std::string bytes = map.SerializeAsString();
  if (last_hash.empty() || bytes != last_bytes) {
    last_hash = ContentHash(std::as_bytes(std::span(bytes)));
    last_bytes = std::move(bytes);
  }
  return last_hash;
}

}  // namespace

absl::Status PlaceSurroundings(const SurroundingMessages& messages, const SurroundingNames& names,
                               size_t max_cells, GeometryCache& cache,
                               const Preparation& preparation, Surroundings& surroundings,
                               SurroundingHashes& hashes) {
  size_t cells = 0;
  for (const auto& [name, map] : messages.maps) cells += map.cells().size();
  FEINT_RETURN_IF_ERROR(CheckLimit("maps", cells, max_cells, "cells"));
  // The second half holds the moving shapes of each region, for expressions that read them apart.
  surroundings.regions.resize(2 * names.regions.size());
  surroundings.bodies.resize(names.regions.size());
  surroundings.routes.resize(names.routes.size());
  surroundings.maps.resize(names.maps.size());
  hashes.regions.resize(names.regions.size());
  hashes.routes.resize(names.routes.size());
  hashes.maps.resize(names.maps.size());

  const auto place_region = [&](const std::string& field, const v1::Region& message,
                                size_t i) -> absl::Status {
    FEINT_ASSIGN_OR_RETURN(Region region, ToRegion(field, message));
    if (names.region_uses[i].hashed) hashes.regions[i] = HashOf(region.StillContent());
    if (names.region_uses[i].body) {
      FEINT_RETURN_IF_ERROR(
          CheckLimit(field, region.size(), limits::kBodyPoints, "shapes and corners in a body"));
      if (region.moving())
        return FieldError(field, "a body moves with the robot, and has no velocity");
      const auto cover = [&](Body& body) { return body.Cover(region); };
      FEINT_ASSIGN_OR_RETURN(
          surroundings.bodies[i],
          cache.Prepare<Body>("body " + ContentHash(message), cover, preparation));
    }
    if (names.region_uses[i].moving_shapes) {
      surroundings.regions[names.regions.size() + i] =
          std::make_shared<const Region>(region.MovingShapes());
    }
    surroundings.regions[i] = std::make_shared<const Region>(std::move(region));
    return absl::OkStatus();
  };
  const auto place_route = [&](const std::string& field, const v1::Route& message,
                               size_t i) -> absl::Status {
    FEINT_ASSIGN_OR_RETURN(const std::vector<Point> points, ToPoints(field, message.points(), 1));
    hashes.routes[i] = HashOf(points);
    surroundings.routes[i] =
        cache.Get<Route>("route " + hashes.routes[i], [&] { return Route(points); });
    return absl::OkStatus();
  };
  const auto place_map = [&](const std::string& field, const v1::Map& message,
                             size_t i) -> absl::Status {
    hashes.maps[i] = HashOfMap(message);
    FEINT_ASSIGN_OR_RETURN(surroundings.maps[i],
                           ToMap(field, message, names.map_uses[i], hashes.maps[i], cache));
    return absl::OkStatus();
  };
  FEINT_RETURN_IF_ERROR(ForEachNamed("regions", messages.regions, names.regions, place_region));
  FEINT_RETURN_IF_ERROR(ForEachNamed("routes", messages.routes, names.routes, place_route));
  return ForEachNamed("maps", messages.maps, names.maps, place_map);
}

}  // namespace feint
