#include <cmath>
#include <numbers>
#include <random>

#include "core/expression/operations.h"
#include "core/geometry/nearest_fill.h"
#include "core/geometry/surroundings.h"
#include "gtest/gtest.h"

namespace feint {
namespace {

TEST(Region, IncludesEdgesAndMeasuresToTheNearestShape) {
  Region region;
  EXPECT_EQ(region.Distance({0, 0}, 0), kInfinity);
  region.AddBox({0, 0}, {2, 1});
  region.AddCircle({10, 0}, 5);
  region.AddPolygon(std::vector<Point>{{0, 10}, {4, 10}, {4, 14}, {2, 12}, {0, 14}});
  for (const Point in : {Point{2, 1}, {13, 4}, {1, 11}, {2, 10}, {3, 13}, {4, 14}, {1, 12}}) {
    EXPECT_TRUE(region.Contains(in, 0)) << in.x << ", " << in.y;
  }
  for (const Point out : {Point{2.01, 1}, {2, 13}, {-1, 10}, {-1, 12}, {-1, 14}, {2, 14}}) {
    EXPECT_FALSE(region.Contains(out, 0)) << out.x << ", " << out.y;
  }
  EXPECT_DOUBLE_EQ(region.Distance({-3, -4}, 0), 5);
  EXPECT_DOUBLE_EQ(region.Distance({10, -7}, 0), 2);
  EXPECT_DOUBLE_EQ(region.Distance({2, 14}, 0), std::numbers::sqrt2);
}

TEST(Region, ShapesMoveEachAtTheirOwnVelocity) {
  Region region;
  region.AddCircle({0, 0}, 1, {2, 0});
  region.AddBox({-9, -9}, {-8, -8});
  EXPECT_TRUE(region.Contains({6, 0}, 3));
  EXPECT_DOUBLE_EQ(region.Distance({0, 0}, 3), 5);
  EXPECT_TRUE(region.Contains({-8, -8}, 3));
}

TEST(Route, GivesDistanceAndArcLength) {
  const Route route(std::vector<Point>{{0, 0}, {4, 0}, {4, 0}, {4, 3}});
  EXPECT_DOUBLE_EQ(route.NearestTo({1, -2}).distance, 2);
  EXPECT_DOUBLE_EQ(route.NearestTo({1, -2}).progress, 1);
  EXPECT_DOUBLE_EQ(route.NearestTo({5, 2}).progress, 6);
  EXPECT_DOUBLE_EQ(route.NearestTo({4, 9}).progress, 7);
  EXPECT_DOUBLE_EQ(Route(std::vector<Point>{{3, 4}}).NearestTo({0, 0}).distance, 5);
}

TEST(OccupancyMap, HonoursOriginYawAndUnknownCells) {
  const std::vector<uint8_t> cells = {100, 40, OccupancyMap::kUnknown, 0, 0, 0};
  const MapFrame frame{3, 2, 0.5, {10, 20}, std::numbers::pi / 2};
  const OccupancyMap map(frame, cells, OccupancyMap::kOccupied, true);
  EXPECT_EQ(map.Occupancy({9.75, 20.25}), 1);
  EXPECT_EQ(map.Occupancy({9.75, 20.75}), 0.4);
  EXPECT_EQ(map.Occupancy({9.75, 21.25}), 1);
  EXPECT_EQ(map.Occupancy({9.25, 21.25}), 0);
  EXPECT_EQ(map.Occupancy({1e308, -1e308}), 1);
  EXPECT_EQ(map.Distance({0, 0}), 0);

  const OccupancyMap open(frame, cells, 0, true);
  EXPECT_EQ(open.Occupancy({9.75, 21.25}), 0);
  EXPECT_NEAR(open.Distance({9.75, 18}), 2, 1e-9);
  EXPECT_EQ(OccupancyMap(frame, std::vector<uint8_t>(6), 0, true).Distance({10, 20}), kInfinity);
}

TEST(OccupancyMap, ACorridorOneCellWideIsOpen) {
  const std::vector<uint8_t> cells = {100, 100, 100, 0, 0, 0, 100, 100, 100};
  const OccupancyMap map({3, 3, 2}, cells, OccupancyMap::kOccupied, true);
  for (const double x : {1.0, 2.0, 3.0}) EXPECT_EQ(map.Distance({x, 3}), 1);
}

TEST(OccupancyMap, DistancesMatchTheCellsTakenAsBoxes) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> fraction;
  const MapFrame frame{37, 23, 1};
  std::vector<uint8_t> cells(frame.width * frame.height);
  Region boxes;
  for (int i = 0; i < 12; ++i) {
    const size_t column = random() % frame.width;
    const size_t row = random() % frame.height;
    cells[row * frame.width + column] = OccupancyMap::kOccupied;
    boxes.AddBox({column + 0.0, row + 0.0}, {column + 1.0, row + 1.0});
  }
  const OccupancyMap map(frame, cells, 0, true);
  for (int row = 0; row < frame.height; ++row) {
    for (int column = 0; column < frame.width; ++column) {
      const Point corner{column + 0.0, row + 0.0};
      ASSERT_NEAR(map.Distance(corner), boxes.Distance(corner, 0), 1e-5);
      const Point within{column + fraction(random), row + fraction(random)};
      const double exact = boxes.Distance(within, 0);
      ASSERT_NEAR(map.Distance(within), exact, exact < 1 ? 1e-9 : 0.5);
    }
  }
}

// Near distances and far ones are found in different ways, and so are those of a narrow map.
TEST(OccupancyMap, CornersAreExactAtAnyDistance) {
  std::mt19937 random(3);
  for (const MapFrame frame : {MapFrame{330, 150, 1}, MapFrame{9, 300, 1}, MapFrame{15, 4, 1}}) {
    std::vector<uint8_t> cells(frame.width * frame.height);
    Region boxes;
    for (int i = 0; i < 4; ++i) {
      const size_t column = random() % frame.width;
      const size_t row = random() % (frame.height / 3);
      cells[row * frame.width + column] = OccupancyMap::kOccupied;
      boxes.AddBox({column + 0.0, row + 0.0}, {column + 1.0, row + 1.0});
    }
    const OccupancyMap map(frame, cells, 0, true);
    for (int row = 0, i = 0; row <= frame.height; ++row) {
      for (int column = 0; column <= frame.width; ++column)
        ASSERT_NEAR(map.distances()[i++], boxes.Distance({column + 0.0, row + 0.0}, 0), 1e-4);
    }
  }
}

// Two points may be equally near, so either's value will do.
TEST(FillFromNearest, GivesEachHoleTheValueOfANearestPointPlusTheDistance) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const int columns = 1 + static_cast<int>(random() % 24);
    const int size = columns * (1 + static_cast<int>(random() % 24));
    std::vector<float> given(size, NAN);
    for (int i = 0; i < 1 << trial % 10; ++i)
      given[random() % size] = static_cast<float>(random() % 1000);
    std::vector<float> filled = given;
    for (Resumable fill = FillFromNearest(filled, columns); fill.Continue();) {
    }

    for (int hole = 0; hole < size; ++hole) {
      double least = kInfinity;
      bool matches = false;
      for (int point = 0; point < size; ++point) {
        if (std::isnan(given[point])) continue;
        const int rows_apart = hole / columns - point / columns;
        const double distance = std::hypot(hole % columns - point % columns, rows_apart);
        if (distance > least + 1e-9) continue;
        if (distance < least - 1e-9) matches = false;
        least = distance;
        matches = matches || std::abs(given[point] + distance - filled[hole]) < 1e-3;
      }
      ASSERT_TRUE(matches) << "trial " << trial << ", point " << hole;
    }
  }
}

}  // namespace
}  // namespace feint
