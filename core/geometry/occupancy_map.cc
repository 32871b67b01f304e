#include "core/geometry/occupancy_map.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "core/geometry/distance_transform.h"
#include "core/geometry/wide_vectors.h"
#include "core/work/work.h"

namespace feint {
namespace {

static_assert(std::endian::native == std::endian::little, "cells are read as bytes and as words");

constexpr float kFar = std::numeric_limits<float>::infinity();

// Unlike std::clamp, this takes NaN, which a far point's coordinates can overflow to.
double Bound(double value, double low, double high) {
  return value > low ? std::min(value, high) : low;
}

FEINT_WIDE_VECTORS void ToSignedUnits(std::span<const float> distances,
                                      std::span<const float> depths, std::span<int16_t> units) {
  constexpr float kMost = OccupancyMap::kMostSignedCells * OccupancyMap::kUnitsPerCell;
  for (size_t i = 0; i < units.size(); ++i) {
    const float signed_units = (distances[i] - depths[i]) * OccupancyMap::kUnitsPerCell;
    units[i] = static_cast<int16_t>(std::floor(std::min(std::max(signed_units, -kMost), kMost)));
  }
}

// Sets a row of corners to 0 where one of the four cells round a corner is of the kind sought, and
// elsewhere to one more than the row before. Returns whether any is 0.
FEINT_WIDE_VECTORS bool CountRowsFromBelow(const uint8_t* __restrict below,
                                           const uint8_t* __restrict above, bool seeks_occupied,
                                           const float* __restrict before, std::span<float> row) {
  const auto is_sought = [=](uint8_t cell) -> uint8_t {
    return (cell == OccupancyMap::kOccupied) == seeks_occupied;
  };
  uint8_t any = 0;
  for (size_t i = 0; i < row.size(); ++i) {
    const uint8_t touches = is_sought(below[i]) | is_sought(below[i + 1]) | is_sought(above[i]) |
                            is_sought(above[i + 1]);
    const float onward = before[i] + 1;
    row[i] = touches != 0 ? 0 : onward;
    any |= touches;
  }
  return any != 0;
}

FEINT_WIDE_VECTORS void CountRowsFromAbove(const float* __restrict above, std::span<float> row) {
  for (size_t i = 0; i < row.size(); ++i) row[i] = std::min(row[i], above[i] + 1);
}

}  // namespace

uint8_t OccupancyMap::HighestKnown(std::span<const uint8_t> cells) {
  // Adding one wraps kUnknown round to 0, so it never wins.
  uint8_t above = 1;
  for (const uint8_t cell : cells) above = std::max(above, static_cast<uint8_t>(cell + 1));
  return above - 1;
}

OccupancyMap::OccupancyMap(const MapFrame& frame, std::span<const uint8_t> cells, uint8_t unknown,
                           bool with_distances, bool with_signed_distances)
    : frame_(frame),
      axis_{std::cos(frame.yaw) / frame.resolution, std::sin(frame.yaw) / frame.resolution},
      highest_cell_(HighestKnown(cells)) {
  constexpr size_t kWorkPerCell = 100;
  CountWork(kWorkPerCell * cells.size());
  const size_t stride = frame.width + 2;
  // Multiplying by 0x01010101 puts `unknown` in all four bytes of a word.
  packed_cells_.assign((stride * (frame.height + 2) + 3) / 4 + 1, unknown * 0x01010101);
  auto* bytes = reinterpret_cast<uint8_t*>(packed_cells_.data());
  for (size_t row = 0; row < static_cast<size_t>(frame.height); ++row) {
    const auto source = cells.subspan(row * frame.width, frame.width);
    std::ranges::transform(source, bytes + (row + 1) * stride + 1,
                           [unknown](uint8_t cell) { return cell == kUnknown ? unknown : cell; });
  }
  if (with_distances || with_signed_distances) distances_ = CornerDistances(/*to_occupied=*/true);
  if (with_signed_distances && !distances_.empty()) {
    std::vector<float> depths = CornerDistances(/*to_occupied=*/false);
    depths.resize(distances_.size(), kMostSignedCells);
    signed_distances_.resize(distances_.size());
    ToSignedUnits(distances_, depths, signed_distances_);
  }
  if (!with_distances) distances_ = std::vector<float>();
}

// From each corner to the nearest occupied cell, or else to the nearest other cell. Empty if there
// is none. The point of a cell that is nearest to a corner is a corner too, so this is exact.
std::vector<float> OccupancyMap::CornerDistances(bool to_occupied) const {
  const int columns = frame_.width + 1;
  const int rows = frame_.height + 1;
  std::vector<float> distances(static_cast<size_t>(columns) * rows);
  const auto line = [&](int row) { return std::span(distances).subspan(row * columns, columns); };

  const auto* cells = reinterpret_cast<const uint8_t*>(packed_cells_.data());
  const std::vector<float> far(columns, kFar);
  bool any = false;
  for (int row = 0; row < rows; ++row) {
    const uint8_t* below = cells + static_cast<size_t>(row) * (columns + 1);
    const uint8_t* above = below + columns + 1;
    const float* before = row > 0 ? line(row - 1).data() : far.data();
    any = CountRowsFromBelow(below, above, to_occupied, before, line(row)) || any;
  }
  if (!any) return {};
  for (int row = rows - 2; row >= 0; --row) CountRowsFromAbove(line(row + 1).data(), line(row));
  CompleteDistanceTransform(distances, columns);
  return distances;
}

Point OccupancyMap::ToCells(Point point) const {
  const double x = point.x - frame_.origin.x;
  const double y = point.y - frame_.origin.y;
  return {x * axis_.x + y * axis_.y, y * axis_.x - x * axis_.y};
}

double OccupancyMap::Occupancy(Point point) const {
  const Point at = ToCells(point);
  return Cell(static_cast<int>(Bound(std::floor(at.x), -1, frame_.width)),
              static_cast<int>(Bound(std::floor(at.y), -1, frame_.height))) /
         double{kOccupied};
}

double OccupancyMap::Distance(Point point) const {
  if (distances_.empty()) return kFar;
  const Point at = ToCells(point);
  const double x = Bound(at.x, 0, frame_.width);
  const double y = Bound(at.y, 0, frame_.height);
  const int column = std::min(static_cast<int>(x), frame_.width - 1);
  const int row = std::min(static_cast<int>(y), frame_.height - 1);
  const auto along = [&](int line) {
    const float* corner = &distances_[line * (frame_.width + 1) + column];
    return std::lerp(double{corner[0]}, double{corner[1]}, x - column);
  };
  // Within one cell of an occupied cell, the distance is computed exactly from the 3 × 3 cells
  // around the point. Interpolating between corners would give 0 all over a corridor that is one
  // cell wide.
  const double gaps_x[] = {x - column, 0, column + 1 - x};
  const double gaps_y[] = {y - row, 0, row + 1 - y};
  double near = 1;
  for (int i = 0; i < 9; ++i) {
    if (Cell(column + i % 3 - 1, row + i / 3 - 1) != kOccupied) continue;
    near = std::min(near, std::hypot(gaps_x[i % 3], gaps_y[i / 3]));
  }
  const double within =
      near < 1 ? near : std::max(std::lerp(along(row), along(row + 1), y - row), 1.0);
  const double beyond = occupied_outside() ? 0 : std::hypot(at.x - x, at.y - y);
  return std::hypot(within, beyond) * frame_.resolution;
}

double OccupancyMap::SignedDistance(Point point) const {
  if (signed_distances_.empty()) return kFar;
  constexpr size_t kTerms = 8;
  CountWork(kScalarTerm * kTerms);
  const Point at = ToCells(point);
  const double x = Bound(at.x, 0, frame_.width);
  const double y = Bound(at.y, 0, frame_.height);
  const int column = std::min(static_cast<int>(x), frame_.width - 1);
  const int row = std::min(static_cast<int>(y), frame_.height - 1);
  const double fx = x - column;
  const double fy = y - row;
  const auto along = [&](int line) {
    const int16_t* corner = &signed_distances_[line * (frame_.width + 1) + column];
    const double left = corner[0] * std::abs(corner[0]);
    return left + (corner[1] * std::abs(corner[1]) - left) * fx;
  };
  const double below = along(row);
  const double square =
      ExtendBeyondEdge((below + (along(row + 1) - below) * fy) / (kUnitsPerCell * kUnitsPerCell) -
                           fx * (1 - fx) - fy * (1 - fy),
                       {at.x - x, at.y - y});
  return std::copysign(std::sqrt(std::abs(square)), square) * frame_.resolution;
}

}  // namespace feint
