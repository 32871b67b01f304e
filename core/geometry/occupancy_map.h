#ifndef FEINT_CORE_GEOMETRY_OCCUPANCY_MAP_H_
#define FEINT_CORE_GEOMETRY_OCCUPANCY_MAP_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "core/geometry/segment.h"

namespace feint {

struct MapFrame {
  int width = 0;
  int height = 0;
  double resolution = 1;
  Point origin;  // the outer corner of the first cell
  double yaw = 0;
};

// An occupancy grid with its distance transform.
class OccupancyMap {
 public:
  static constexpr uint8_t kOccupied = 100;
  static constexpr uint8_t kUnknown = 255;

  // Signed distances are stored in 16 bits, in fixed point with this many units to a cell.
  static constexpr int kUnitsPerCell = 16;
  static constexpr int kMostSignedCells = INT16_MAX / kUnitsPerCell;

  // `cells` holds rows from the least y. Unknown cells, and everything outside, read as `unknown`.
  // Distance() needs `with_distances`, which costs four bytes a cell, and SignedDistance() needs
  // `with_signed_distances`, which costs two.
  OccupancyMap(const MapFrame& frame, std::span<const uint8_t> cells, uint8_t unknown,
               bool with_distances, bool with_signed_distances = false);

  // The greatest of some cells that is not kUnknown, or 0.
  static uint8_t HighestKnown(std::span<const uint8_t> cells);

  // From 0 to 1, of the cell that holds a finite point.
  double Occupancy(Point point) const;

  // To the nearest fully occupied cell: exact up to one cell's side and at cell corners, and
  // otherwise bilinear between corners. Beyond the edge of a map with free surroundings it is a
  // lower bound.
  double Distance(Point point) const;

  // A lower bound on that distance, which is negative inside occupied cells: there it is minus the
  // depth. On the map it is less than 1.5 cells short, up to kMostSignedCells cells.
  //
  // For any set, distance² - x² - y² is concave. So at the fractions (fx, fy) of a cell, distance²
  // is at least its bilinear interpolation between the corners, minus fx (1 - fx) + fy (1 - fy).
  double SignedDistance(Point point) const;

  // The square of SignedDistance in cells, with its sign, at whole coordinates from ToCells. Some
  // cell is occupied.
  double SignedSquareAtCorner(Point corner) const {
    const Point on_map{std::clamp<double>(corner.x, 0, frame_.width),
                       std::clamp<double>(corner.y, 0, frame_.height)};
    const int units = signed_distances_[static_cast<int>(on_map.y) * (frame_.width + 1) +
                                        static_cast<int>(on_map.x)];
    return ExtendBeyondEdge(units * std::abs(units) * (1.0 / (kUnitsPerCell * kUnitsPerCell)),
                            {corner.x - on_map.x, corner.y - on_map.y});
  }

  // A point of the world in the map's own axes, measured in cells.
  Point ToCells(Point point) const;

  const MapFrame& frame() const { return frame_; }

  // The map's x axis in the world, divided by the resolution.
  Point axis() const { return axis_; }

  // (width + 2) × (height + 2) cells, the border standing for the outside, four to a word with
  // the first in the low byte. One spare word follows.
  const std::vector<int32_t>& packed_cells() const { return packed_cells_; }

  // (width + 1) × (height + 1) distances from cell corners, in cells. Empty if none is occupied.
  const std::vector<float>& distances() const { return distances_; }

  // The same corners' signed distances, in fixed point and rounded down. Empty if no cell is
  // occupied.
  const std::vector<int16_t>& signed_distances() const { return signed_distances_; }

  size_t bytes() const {
    return 4 * (packed_cells_.size() + distances_.size()) + 2 * signed_distances_.size();
  }

  // The highest occupancy among the cells that are not unknown.
  uint8_t highest_cell() const { return highest_cell_; }

  bool occupied_outside() const { return Cell(-1, -1) == kOccupied; }

 private:
  uint8_t Cell(int column, int row) const {
    const auto* bytes = reinterpret_cast<const uint8_t*>(packed_cells_.data());
    return bytes[(row + 1) * (frame_.width + 2) + column + 1];
  }

  // Given the signed squared distance at the map's edge, returns it for a point that is `offset`
  // beyond the edge.
  double ExtendBeyondEdge(double square, Point offset) const {
    const double beyond = offset.x * offset.x + offset.y * offset.y;
    if (!(beyond > 0)) return square;
    return occupied_outside() ? square - beyond : std::max(square, 0.0) + beyond;
  }

  std::vector<float> CornerDistances(bool to_occupied) const;

  MapFrame frame_;
  Point axis_;
  uint8_t highest_cell_;
  std::vector<int32_t> packed_cells_;
  std::vector<float> distances_;
  std::vector<int16_t> signed_distances_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_OCCUPANCY_MAP_H_
