// Times diff-drive with what a real robot sends: long routes, many obstacles and changing maps.
// It is part of actions_bench.
#include <cmath>
#include <numbers>
#include <random>

#include "benchmark/benchmark.h"
#include "feint/model.h"
#include "tests/bench/timed.h"

namespace feint {
namespace {

constexpr int kSide = 200;  // cells of 5 cm, from (-3, -5)

struct World {
  int route_points = 10;
  bool curved = true;  // or else the points lie on the legs of a route of ten
  int circles = 0;
  bool map_changes = false;
  bool blocked = false;  // so that the robot needs travel()
};

// 50 m of a gentle wave.
v1::Route WavyRoute(const World& world) {
  const auto wave = [](double x) { return 2 * (1 - std::cos(x / 4)); };
  v1::Route route;
  for (int i = 0; i < world.route_points; ++i) {
    const double x = 50.0 * i / (world.route_points - 1);
    const double leg = std::floor(x * 9 / 50);
    v1::Point& point = *route.add_points();
    point.set_x(x);
    point.set_y(world.curved
                    ? wave(x)
                    : std::lerp(wave(leg * 50 / 9), wave((leg + 1) * 50 / 9), x * 9 / 50 - leg));
  }
  return route;
}

// A lidar's returns, from 1.5 to 4.5 m away, and a tenth as many that move.
v1::Region Scan(int circles) {
  v1::Region region;
  for (int i = 0; i < circles; ++i) {
    const double angle = 2 * std::numbers::pi * (i + 0.5) / circles;
    const double range = 3 + 1.5 * std::cos(2 * angle);
    v1::Shape& shape = *region.add_shapes();
    shape.mutable_circle()->mutable_center()->set_x(range * std::cos(angle));
    shape.mutable_circle()->mutable_center()->set_y(range * std::sin(angle));
    shape.mutable_circle()->set_radius(0.05);
    if (i % 10 == 0) shape.mutable_velocity()->set_y(0.01);
  }
  return region;
}

// Boxes of half a metre, clear of the route unless it is `blocked`.
v1::Map Costmap(bool blocked) {
  v1::Map map;
  map.set_width(kSide);
  map.set_height(kSide);
  map.set_resolution(0.05);
  map.add_origin(-3);
  map.add_origin(-5);
  map.set_unknown(v1::Map::UNKNOWN_FREE);
  map.mutable_cells()->assign(size_t{kSide} * kSide, 0);
  const auto add_box = [&](size_t column, size_t row) {
    for (size_t i = 0; i < 10; ++i)
      map.mutable_cells()->replace((row + i) * kSide + column, 10, 10, 100);
  };
  std::mt19937 random(1);
  for (int i = 0; i < 30; ++i)
    add_box(random() % (kSide - 10), i % 2 == 0 ? random() % 70 : 140 + random() % 50);
  if (blocked) add_box(84, 97);
  return map;
}

void Drive(benchmark::State& state, const World& world) {
  const Model model = Model::Load("deploy/scenarios/diff-drive.yaml").value();
  v1::ComputeActionRequest request;
  for (const double value : {0.0, 0.0, 0.0, 0.5, 0.0}) request.add_state(value);
  const v1::Route& route = (*request.mutable_routes())["route"] = WavyRoute(world);
  (*request.mutable_parameters())["goal_x"] = route.points().rbegin()->x();
  (*request.mutable_parameters())["goal_y"] = route.points().rbegin()->y();
  (*request.mutable_regions())["people"] = Scan(world.circles);
  v1::Map& map = (*request.mutable_maps())["office"] = Costmap(world.blocked);
  uint64_t seed = 0;
  for ([[maybe_unused]] auto iteration : state) {
    request.set_seed(++seed);
    if (world.map_changes) (*map.mutable_cells())[seed % 4000] ^= 100;
    benchmark::DoNotOptimize(model.ComputeAction(request, {.threads = 2}).value());
  }
  request.set_seed(0);
  state.counters["mean_cost"] = model.ComputeAction(request)->expected_cost();
}

[[maybe_unused]] const bool kRegistered = [] {
  const std::pair<const char*, World> worlds[] = {
      {"drive", {}},
      {"drive-route-1000", {.route_points = 1000}},
      {"drive-straight-1000", {.route_points = 1000, .curved = false}},
      {"drive-circles-10", {.circles = 10}},
      {"drive-circles-1000", {.circles = 1000}},
      {"drive-detour", {.blocked = true}},
      {"drive-new-map", {.map_changes = true}},
      {"drive-new-map-detour", {.map_changes = true, .blocked = true}},
  };
  for (const auto& [name, world] : worlds) RegisterTimed(name, Drive, world);
  return true;
}();

}  // namespace
}  // namespace feint
