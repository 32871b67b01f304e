// clearance, travel and advance against brute force, and the vector kernel against them.
#include <cmath>
#include <numbers>
#include <optional>
#include <random>

#include "core/geometry/eikonal.h"
#include "tests/core/every_target.h"
#include "tests/core/expression/workbench.h"

namespace feint {
namespace {

struct Rectangle {
  Point min, max;

  double DistanceTo(Point at) const {
    return std::hypot(at.x - std::clamp(at.x, min.x, max.x), at.y - std::clamp(at.y, min.y, max.y));
  }
};

// Boxes on the lattice of a 10 m map, as a region and as that map.
struct BoxWorld {
  static constexpr int kCells = 200;
  static constexpr double kCell = 0.05;

  explicit BoxWorld(std::mt19937& random) {
    std::vector<uint8_t> cells(kCells * kCells);
    for (int i = 0; i < 7; ++i) {
      const int left = 30 + random() % 100;
      const int bottom = 30 + random() % 100;
      const int right = left + 1 + random() % 40;
      const int top = bottom + 1 + random() % 40;
      boxes.push_back({{left * kCell, bottom * kCell}, {right * kCell, top * kCell}});
      region.AddBox(boxes.back().min, boxes.back().max);
      for (int row = bottom; row < top; ++row)
        std::fill_n(&cells[row * kCells + left], right - left, 100);
    }
    map = std::make_shared<OccupancyMap>(MapFrame{kCells, kCells, kCell}, cells, 0, true, true);
  }

  double DistanceTo(Point at) const {
    double least = kInfinity;
    for (const Rectangle& box : boxes) least = std::min(least, box.DistanceTo(at));
    return least;
  }

  std::vector<Rectangle> boxes;
  Region region;
  std::shared_ptr<OccupancyMap> map;
};

// An L, which is not convex.
const std::vector<Point> kBodyCorners = {{-0.5, -0.3}, {0.6, -0.3}, {0.6, 0},
                                         {0, 0},       {0, 0.4},    {-0.5, 0.4}};

Region BodyRegion() {
  Region body;
  body.AddPolygon(kBodyCorners);
  return body;
}

TEST(Clearance, ErrsOnlyOnTheSafeSideAndWithinItsBound) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> anywhere(1, 9);
  const Region outline = BodyRegion();
  const Body body(outline);
  std::vector<Point> samples;
  for (double x = -0.5; x < 0.601; x += 0.01) {
    for (double y = -0.3; y < 0.401; y += 0.01) {
      if (outline.Distance({x, y}, 0) < 1e-9) samples.push_back({x, y});
    }
  }
  const double slack = Body::kSlack * outline.bounds().diagonal() + 0.01;
  int overlaps = 0;
  std::optional<BoxWorld> world;
  for (int trial = 0; trial < 300; ++trial) {
    if (trial % 50 == 0) world.emplace(random);
    const Point at = {anywhere(random), anywhere(random)};
    const double heading = anywhere(random);
    double gap = kInfinity;
    for (const auto& [x, y] : samples) {
      gap =
          std::min(gap, world->DistanceTo({at.x + x * std::cos(heading) - y * std::sin(heading),
                                           at.y + x * std::sin(heading) + y * std::cos(heading)}));
    }
    const double to_region =
        body.Clearance(at, heading, [&](Point p) { return world->region.SignedDistance(p, 0); });
    const double to_map =
        body.Clearance(at, heading, [&](Point p) { return world->map->SignedDistance(p); });
    EXPECT_LE(std::max(to_region, to_map), gap + 1e-9) << trial;
    overlaps += gap == 0 ? 1 : 0;
    if (gap == 0) continue;
    EXPECT_GE(to_region, gap - slack) << trial;
    EXPECT_GE(to_map, gap - slack - 1.5 * BoxWorld::kCell) << trial;
  }
  EXPECT_GT(overlaps, 30);
}

// The shortest way that keeps `margin`, through points on arcs round the boxes' corners.
double ShortestWay(const BoxWorld& world, Point from, Point to, double margin) {
  std::vector<Point> points = {from, to};
  for (const Rectangle& box : world.boxes) {
    for (int i = 0; i < 16; ++i) {
      const double angle = (i + 0.5) * std::numbers::pi / 8;
      const Point out = {1.03 * margin * std::cos(angle), 1.03 * margin * std::sin(angle)};
      points.push_back({(out.x > 0 ? box.max.x : box.min.x) + out.x,
                        (out.y > 0 ? box.max.y : box.min.y) + out.y});
    }
  }
  const auto leg = [&](Point a, Point b) {
    const double length = std::hypot(a.x - b.x, a.y - b.y);
    for (double s = 0; s < length;) {
      const double gap =
          world.DistanceTo({std::lerp(a.x, b.x, s / length), std::lerp(a.y, b.y, s / length)}) -
          margin;
      if (gap < 0) return kInfinity;
      s += std::max(gap, 0.02);
    }
    return length;
  };
  std::vector<double> best(points.size(), kInfinity);
  std::vector<bool> settled(points.size());
  best[0] = 0;
  for (size_t at = 0; at != 1;) {
    settled[at] = true;
    size_t next = 1;
    for (size_t i = 1; i < points.size(); ++i) {
      if (settled[i]) continue;
      best[i] = std::min(best[i], best[at] + leg(points[at], points[i]));
      if (best[i] < best[next]) next = i;
    }
    at = next;
  }
  return best[1];
}

TEST(Travel, IsWithinThreePercentOfTheShortestWay) {
  constexpr double kMargin = 0.25;
  std::mt19937 random(2);
  std::uniform_real_distribution<double> anywhere(0.5, 9.5);
  int detours = 0;
  for (int trial = 0; trial < 8; ++trial) {
    const BoxWorld world(random);
    const Point goal = {1, anywhere(random)};
    const TravelField on_map({world.map.get(), nullptr}, {goal, kMargin});
    const TravelField on_region({nullptr, &world.region}, {goal, kMargin});
    for (int i = 0; i < 8; ++i) {
      const Point from = {anywhere(random), anywhere(random)};
      if (world.DistanceTo(from) < kMargin + 0.1) continue;
      // Some gaps are exactly twice the margin, which is enough.
      const double shortest = ShortestWay(world, from, goal, kMargin / 1.04);
      detours += shortest > 1.1 * std::hypot(from.x - goal.x, from.y - goal.y) ? 1 : 0;
      EXPECT_NEAR(on_map.At(from), shortest, 0.03 * shortest + 0.05) << trial << ", " << i;
      EXPECT_NEAR(on_region.At(from), shortest, 0.03 * shortest + 0.05) << trial << ", " << i;
    }
  }
  EXPECT_GT(detours, 5);
}

TEST(Travel, IsInfiniteWhereAGapIsTooNarrow) {
  Region room;
  room.AddBox({-2, -2}, {2, -1.9});
  room.AddBox({-2, 1.9}, {2, 2});
  room.AddBox({-2, -2}, {-1.9, 2});
  room.AddBox({1.9, -2}, {2, -0.3});
  room.AddBox({1.9, 0.3}, {2, 2});
  EXPECT_NEAR(TravelField({nullptr, &room}, {{0, 0}, 0.25}).At({3, 0}), 3, 0.05);
  EXPECT_EQ(TravelField({nullptr, &room}, {{0, 0}, 0.35}).At({3, 0}), kInfinity);
}

// Sweeping needs another pass for each turn of a way. A maze has many, within and between tiles.
TEST(Travel, FindsTheOneWayThroughAMaze) {
  constexpr int kSide = 151;
  std::mt19937 random(5);
  std::vector<float> lengths(kSide * kSide, NAN);
  std::vector<int> depth(lengths.size(), -1);  // steps from the start, along the one way there is
  const int start = 75 * kSide + 75;
  depth[start] = 0;
  for (std::vector<int> trail = {start}; !trail.empty();) {
    const int at = trail.back();
    std::vector<int> moves;
    for (const auto& [dx, dy] : {std::pair(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
      const int x = at % kSide + 2 * dx;
      const int y = at / kSide + 2 * dy;
      if (x > 0 && x < kSide && y > 0 && y < kSide && depth[y * kSide + x] < 0)
        moves.push_back(dy * kSide + dx);
    }
    if (moves.empty()) {
      trail.pop_back();
      continue;
    }
    const int move = moves[random() % moves.size()];
    for (const int steps : {1, 2}) {
      depth[at + steps * move] = depth[at] + steps;
      lengths[at + steps * move] = TravelField::kNoWay;
    }
    trail.push_back(at + 2 * move);
  }
  lengths[start] = 0;
  SolveEikonal(lengths, kSide, std::array{start}).Finish();
  ASSERT_GT(std::ranges::max(depth), 2000);
  for (size_t i = 0; i < lengths.size(); ++i) {
    ASSERT_EQ(std::isnan(lengths[i]), depth[i] < 0);
    if (depth[i] < 0) continue;
    // It may cut corners, but never through a wall.
    ASSERT_LE(lengths[i], depth[i] + 0.01);
    ASSERT_GE(lengths[i], 0.7 * depth[i]);
  }
}

TEST(Advance, FollowsARouteThatCrossesItselfAndDoublesBack) {
  const std::vector<Point> points = {{0, 0},    {3, 0},   {3, 2},   {1.5, 2},
                                     {1.5, -2}, {1.5, 1}, {1.5, 1}, {0, 0}};
  const ArcTable route(points);
  double reached = 0;
  for (double s = 0; s < route.length(); s += 0.05) {
    reached = route.Advance(reached, route.At(s), 0.1);
    ASSERT_NEAR(reached, s, 0.21);
  }
}

TEST(Advance, WaitsAtACuspAndNeverJumpsToANearerStretch) {
  const ArcTable there_and_back(std::vector<Point>{{0, 0}, {4, 0}, {0, 0.01}});
  EXPECT_NEAR(there_and_back.Advance(3.5, {3, 0.01}, 0.1), 3.5, 1e-9);
  EXPECT_GT(there_and_back.Advance(3.5, {3.95, 0}, 0.1), 4);
  const ArcTable u_turn(std::vector<Point>{{0, 0}, {6, 0}, {6, 2}, {0, 2}});
  EXPECT_NEAR(u_turn.Advance(1, {1.2, 1.9}, 0.1), 1.2, 1e-9);
}

class Navigation : public EveryTarget {};
FEINT_ON_EVERY_TARGET(Navigation);

TEST_P(Navigation, TheKernelAgreesWithTheGeometry) {
  std::mt19937 random(3);
  const BoxWorld world(random);
  Region area = world.region;
  area.AddCircle({8, 8}, 1, {0.1, 0});
  area.AddPolygon(std::vector<Point>{{0, 0}, {2, 0}, {1, 0.5}, {0, 2}});
  std::vector<Point> road = {{0, 0}, {9, 1}, {9, 9}, {2, 2}, {5, 5.1}};
  for (int i = 0; i < 40; ++i) road.push_back({5 + 0.1 * i, 5.2 + std::sin(0.3 * i)});

  Workbench bench;
  bench.scope.names["body"] = {kNoNode, Subject::kRegion, 1};
  bench.surroundings = {{std::make_shared<Region>(area), std::make_shared<Region>(BodyRegion())},
                        {std::make_shared<Route>(road)},
                        {world.map},
                        {nullptr, std::make_shared<Body>(BodyRegion())},
                        {std::make_shared<TravelField>(StillObstacles(world.map.get(), nullptr),
                                                       TravelField::Options{{1, 1}, 0.3})}};
  Workbench::Table in(3, std::vector<double>(500));
  std::uniform_real_distribution<float> anywhere(-2, 12);
  for (auto& column : in)
    std::generate(column.begin(), column.end(), [&] { return anywhere(random); });
  in[0][5] = kNaN;
  in[1][6] = kInfinity;

  for (const char* text :
       {"clearance(floor_plan, body, x, y, z)", "clearance(area, body, x, y, z)",
        "clearance(floor_plan, x, y)", "clearance(area, x, y)", "route_x(road, 4 * x)",
        "route_y(road, 4 * x)", "route_heading(road, 4 * x)", "length(road) + x",
        "advance(road, 4 * z, x, y)", "advance(road, 4 * z, x, y, inf)",
        "travel(floor_plan, x, y, 1, 1, 0.3)", "rejoin(road, floor_plan, area, 4 * x, 1, 0.3)"}) {
    const NodeId root = bench.Parse(text);
    for (const Precision precision : {Precision::kFloat, Precision::kDouble}) {
      const std::vector<double> out = bench.Vector({root}, in, precision)[0];
      for (size_t i = 0; i < out.size(); ++i) {
        const double expected = bench.Scalar(root, in[0][i], in[1][i], in[2][i]);
        if (std::isnan(expected) ? std::isnan(out[i]) : out[i] == expected) continue;
        ASSERT_NEAR(out[i], expected, precision == Precision::kFloat ? 2e-3 : 1e-6)
            << text << " at " << in[0][i] << ", " << in[1][i] << ", " << in[2][i];
      }
    }
  }
}

// Shapes and legs are culled by where a block's points are. One at a time, nothing can be.
TEST_P(Navigation, ManyShapesAndLegsGiveTheAnswersOfEachInTurn) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> unit;
  const auto place = [&] { return Point{20 * unit(random), 20 * unit(random)}; };
  Region area;
  std::vector<Region> parts(300);
  std::vector<Point> road;
  for (size_t i = 0; i < parts.size(); ++i) {
    const Point at = place();
    const Point velocity = i % 4 == 0 ? Point{unit(random) - 0.5, 0.2} : Point{};
    const double size = i % 3 == 0 ? unit(random) : 0.2;
    for (Region* region : {&area, &parts[i]}) {
      if (i % 10 > 1) region->AddCircle(at, size, velocity);
      if (i % 10 == 0) region->AddBox(at, {at.x + size, at.y + 1}, velocity);
      if (i % 10 == 1)
        region->AddPolygon(
            std::vector<Point>{at, {at.x + 2, at.y}, {at.x + 0.1, at.y + 0.1}, {at.x, at.y + 2}},
            velocity);
    }
    const double along = static_cast<double>(i) / 15;
    road.push_back({along, 10 + 3 * std::sin(along)});
  }
  Workbench bench;
  bench.scope.names["body"] = {kNoNode, Subject::kRegion, 1};
  const auto body = std::make_shared<Body>(BodyRegion());
  bench.surroundings = {{std::make_shared<Region>(area), std::make_shared<Region>(BodyRegion())},
                        {std::make_shared<Route>(road)},
                        {},
                        {nullptr, body}};
  Nodes roots;
  for (const char* text :
       {"distance(area, x, y)", "inside(area, x, y)", "clearance(area, body, x, y, 1)",
        "distance(road, x, y)", "route_y(road, x)", "advance(road, x, x, y)"})
    roots.push_back(bench.Parse(text));

  for (int trial = 0; trial < 30; ++trial) {
    const Point corner = place();
    const double spread = 4 * std::pow(unit(random), 2);
    Workbench::Table in(3, std::vector<double>(40));
    for (size_t i = 0; i < 40; ++i) {
      in[0][i] = static_cast<float>(corner.x + spread * unit(random));
      in[1][i] = static_cast<float>(corner.y + spread * unit(random));
      in[2][i] = trial % 2 == 0 ? 5 : static_cast<double>(i % 9);
    }
    const Workbench::Table outs[] = {bench.Vector(roots, in, Precision::kFloat),
                                     bench.Vector(roots, in, Precision::kDouble)};
    for (size_t i = 0; i < 40; i += 3) {
      const auto gap = [&](Point at) {
        double least = kInfinity;
        for (const Region& part : parts) least = std::min(least, part.SignedDistance(at, in[2][i]));
        return least;
      };
      const Point at{in[0][i], in[1][i]};
      ASSERT_EQ(area.SignedDistance(at, in[2][i]), gap(at));
      std::vector<double> expected = {std::max(gap(at), 0.0), gap(at) <= 0 ? 1.0 : 0.0,
                                      body->Clearance(at, 1, gap)};
      for (size_t k = 3; k < roots.size(); ++k)
        expected.push_back(bench.Scalar(roots[k], at.x, at.y));
      for (const Workbench::Table& out : outs) {
        for (size_t k = 0; k < roots.size(); ++k)
          ASSERT_NEAR(out[k][i], expected[k], k == 5 ? 0.05 : 1e-4) << trial << " " << k;
      }
    }
  }
}

TEST(Route, DropsOnlyThePointsWithinAStraightStretch) {
  std::vector<Point> points;
  for (int i = 0; i <= 300; ++i) points.push_back({7 + 0.01 * i, 0.003 * i});
  points.insert(points.end(), {points.back(), points[100], {8, 1}, {8.000001, 2}});
  const Route route(points);
  EXPECT_EQ(route.size(), 4);
  EXPECT_NEAR(route.arcs().length(), ArcTable(points).length(), 1e-12);
}

}  // namespace
}  // namespace feint
