#include "core/geometry/occupancy_map.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace feint {
namespace {

static_assert(std::endian::native == std::endian::little, "cells are read as bytes and as words");

constexpr float kFar = std::numeric_limits<float>::infinity();

// Turns a row of distances along columns into Euclidean distances, as the lower envelope of the
// parabolas (x - i)² + row[i]² (Felzenszwalb and Huttenlocher, 2012).
class RowTransform {
 public:
  // Nothing beyond a 0 can be nearer than it is, so only the stretches between them need work.
  void operator()(std::span<float> row) {
    for (auto at = row.begin();
         (at = std::find_if(at, row.end(), [](float v) { return v != 0; })) != row.end();) {
      const auto end = std::find(at, row.end(), 0.0F);
      Transform({at == row.begin() ? at : at - 1, end == row.end() ? end : end + 1});
      at = end;
    }
  }

 private:
  void Transform(std::span<float> row) {
    envelope_.clear();
    for (size_t i = 0; i < row.size(); ++i) {
      if (row[i] == kFar) continue;
      const double height = row[i];
      const auto apex = static_cast<double>(i);
      Parabola next{.apex = apex, .level = height * height + apex * apex};
      while (!envelope_.empty()) {
        const Parabola& last = envelope_.back();
        next.rise = next.level - last.level;
        next.run = 2 * (next.apex - last.apex);
        if (next.rise * last.run > last.rise * next.run) break;
        envelope_.pop_back();
      }
      envelope_.push_back(next);
    }
    size_t current = 0;
    for (size_t i = 0; i < row.size(); ++i) {
      const auto x = static_cast<double>(i);
      while (current + 1 < envelope_.size() &&
             envelope_[current + 1].rise < x * envelope_[current + 1].run)
        ++current;
      row[i] = std::sqrt(
          static_cast<float>(envelope_[current].level + x * (x - 2 * envelope_[current].apex)));
    }
  }

  struct Parabola {
    double apex;
    double level;  // its value at 0

    // It becomes the lowest at rise / run. Dividing would take most of the time.
    double rise = -1;
    double run = 0;
  };
  std::vector<Parabola> envelope_;
};

// Unlike std::clamp, this takes NaN, which a far point's coordinates can overflow to.
double Bound(double value, double low, double high) {
  return value > low ? std::min(value, high) : low;
}

}  // namespace

OccupancyMap::OccupancyMap(const MapFrame& frame, std::span<const uint8_t> cells, uint8_t unknown,
                           bool with_distances, bool with_signed_distances)
    : frame_(frame),
      axis_{std::cos(frame.yaw) / frame.resolution, std::sin(frame.yaw) / frame.resolution} {
  const size_t stride = frame.width + 2;
  packed_cells_.assign((stride * (frame.height + 2) + 3) / 4 + 1, unknown * 0x01010101);
  auto* bytes = reinterpret_cast<uint8_t*>(packed_cells_.data());
  for (size_t row = 0; row < static_cast<size_t>(frame.height); ++row) {
    const auto source = cells.subspan(row * frame.width, frame.width);
    std::replace_copy(source.begin(), source.end(), bytes + (row + 1) * stride + 1, kUnknown,
                      unknown);
  }
  if (with_distances || with_signed_distances) distances_ = CornerDistances(/*to_occupied=*/true);
  if (with_signed_distances && !distances_.empty()) {
    const std::vector<float> depths = CornerDistances(/*to_occupied=*/false);
    signed_distances_.resize(distances_.size());
    for (size_t i = 0; i < distances_.size(); ++i) {
      const float cells = distances_[i] - (depths.empty() ? kFarthest : depths[i]);
      const float parts = std::clamp<float>(cells, -kFarthest, kFarthest) * kParts;
      const auto whole = static_cast<int>(parts);  // std::floor may be a call
      signed_distances_[i] = static_cast<int16_t>(whole - (static_cast<float>(whole) > parts));
    }
  }
  if (!with_distances) distances_ = std::vector<float>();
}

uint8_t OccupancyMap::Cell(int column, int row) const {
  const auto* bytes = reinterpret_cast<const uint8_t*>(packed_cells_.data());
  return bytes[(row + 1) * (frame_.width + 2) + column + 1];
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
  int any = 0;
  for (int row = 0; row < rows; ++row) {
    const uint8_t* below = cells + static_cast<size_t>(row) * (columns + 1);
    const uint8_t* above = below + columns + 1;
    const float* before = row > 0 ? line(row - 1).data() : far.data();
    float* own = line(row).data();
    for (int i = 0; i < columns; ++i) {
      const int occupied = (below[i] == kOccupied) + (below[i + 1] == kOccupied) +
                           (above[i] == kOccupied) + (above[i + 1] == kOccupied);
      const int touches = occupied != (to_occupied ? 0 : 4);
      const float onward = before[i] + 1;
      own[i] = touches ? 0 : onward;
      any |= touches;
    }
  }
  if (!any) return {};
  for (int row = rows - 2; row >= 0; --row) {
    std::ranges::transform(line(row), line(row + 1), line(row).begin(),
                           [](float own, float above) { return std::min(own, above + 1); });
  }
  RowTransform transform;
  for (int row = 0; row < rows; ++row) transform(line(row));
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
  // Corners alone would put all of a corridor one cell wide at 0.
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
  double square =
      (below + (along(row + 1) - below) * fy) / (kParts * kParts) - fx * (1 - fx) - fy * (1 - fy);
  if (const double beyond = (at.x - x) * (at.x - x) + (at.y - y) * (at.y - y); beyond > 0) {
    square = occupied_outside() ? square - beyond : std::max(square, 0.0) + beyond;
  }
  return std::copysign(std::sqrt(std::abs(square)), square) * frame_.resolution;
}

}  // namespace feint
