#include "core/geometry/travel_field.h"

#include <cstdint>
#include <utility>

#include "core/geometry/eikonal.h"
#include "core/geometry/nearest_fill.h"
#include "core/geometry/wide_vectors.h"
#include "core/work/work.h"

namespace feint {
namespace {

Point Rotated(Point point, double angle) {
  return {point.x * std::cos(angle) - point.y * std::sin(angle),
          point.x * std::sin(angle) + point.y * std::cos(angle)};
}

// The bounds, in the axes of a frame, of some bounds in the world.
Bounds InFrame(const Bounds& world, const MapFrame& frame) {
  Bounds local;
  if (world.empty()) return local;
  for (const double x : {world.min.x, world.max.x}) {
    for (const double y : {world.min.y, world.max.y}) {
      local.Add(Rotated({x - frame.origin.x, y - frame.origin.y}, -frame.yaw));
    }
  }
  return local;
}

// The area to solve on, in the axes of `base`.
Bounds AreaFor(const StillObstacles& obstacles, const TravelField::Options& options,
               const MapFrame& base) {
  const Point goal = InFrame({options.goal, options.goal}, base).min;
  Bounds area;
  if (obstacles.map != nullptr) {
    area.Add({0, 0});
    area.Add({base.width * base.resolution, base.height * base.resolution});
  }
  if (obstacles.map == nullptr || !obstacles.map->occupied_outside()) {
    area.Add(goal);
    if (const Bounds shapes = InFrame(obstacles.region.bounds(), base); !shapes.empty()) {
      area.Add(shapes.min);
      area.Add(shapes.max);
    }
    // Leave room to pass outside everything, and for robots nearby.
    constexpr double kRoomInMargins = 2;
    constexpr double kRoomInDiagonals = 0.25;
    const double room = std::isfinite(options.reach)
                            ? options.reach
                            : kRoomInMargins * options.margin + kRoomInDiagonals * area.diagonal();
    area = {{area.min.x - room, area.min.y - room}, {area.max.x + room, area.max.y + room}};
  }
  return {
      {std::max(area.min.x, goal.x - options.reach), std::max(area.min.y, goal.y - options.reach)},
      {std::min(area.max.x, goal.x + options.reach), std::min(area.max.y, goal.y + options.reach)}};
}

// Cells of about a fifth of the margin, whose corners are the map's own where there is one.
MapFrame LatticeFor(const StillObstacles& obstacles, const TravelField::Options& options) {
  const MapFrame base = obstacles.map != nullptr ? obstacles.map->frame() : MapFrame{};
  const Bounds area = AreaFor(obstacles, options, base);
  if (area.empty() || area.diagonal() == 0) return {};
  constexpr double kCellsPerMargin = 5;
  constexpr double kMostCellsOnDiagonal = 1024;
  double spacing =
      std::max(options.margin / kCellsPerMargin, area.diagonal() / kMostCellsOnDiagonal);
  if (obstacles.map != nullptr) {
    // The spacing is a whole number of the map's cells, or a whole fraction of one if there are
    // also shapes and the map is too coarse for them.
    const double cells = options.margin / kCellsPerMargin / base.resolution;
    const bool finer = obstacles.region.size() > 0 && base.resolution > 2 * spacing;
    spacing = finer ? base.resolution / std::floor(base.resolution / spacing)
                    : base.resolution * std::max(std::floor(cells), 1.0);
  }
  const Point size{area.max.x - area.min.x, area.max.y - area.min.y};
  // Marking the shapes visits the points around each, once for each of its edges.
  constexpr double kMostVisits = 1e8;
  double marked_area = 0;
  for (const Region& shape : obstacles.region.Split()) {
    const double side = shape.bounds().diagonal() + 2 * options.margin;
    marked_area +=
        std::min(side, size.x) * std::min(side, size.y) * static_cast<double>(shape.size());
  }
  while ((size.x / spacing + 3) * (size.y / spacing + 3) > TravelField::kMostPoints ||
         marked_area / spacing / spacing > kMostVisits) {
    spacing *= 2;
  }

  const Point first{std::floor(area.min.x / spacing), std::floor(area.min.y / spacing)};
  const auto cells = [&](double end, double start) {
    return static_cast<int>(
        std::clamp(std::ceil(end / spacing) - start, 1.0, TravelField::kMostPoints));
  };
  const Point offset = Rotated({first.x * spacing, first.y * spacing}, base.yaw);
  return {cells(area.max.x, first.x),
          cells(area.max.y, first.y),
          spacing,
          {base.origin.x + offset.x, base.origin.y + offset.y},
          base.yaw};
}

// The lengths at the corners of a frame's cells, in cells, while they are solved.
class WayLengths {
 public:
  WayLengths(const MapFrame& frame, std::vector<float>& lengths)
      : frame_(frame), columns_(frame.width + 1), rows_(frame.height + 1), lengths_(lengths) {}

  // Lays out the lattice, with its points within `margin` of an obstacle blocked.
  Resumable MarkObstacles(const StillObstacles& obstacles, double margin) {
    // With half a cell or less, a way could pass through a thin obstacle between two points.
    constexpr double kLeastMarginInCells = 0.501;
    // A point at exactly the margin stays free, whatever the rounding.
    constexpr double kMarginTolerance = 1e-6;
    margin = std::max(margin, kLeastMarginInCells * frame_.resolution) * (1 - kMarginTolerance);
    lengths_.reserve(static_cast<size_t>(columns_) * rows_);
    for (int row = 0; row < rows_; ++row) {
      CountWork(kScalarTerm * columns_);
      lengths_.resize(lengths_.size() + columns_, TravelField::kNoWay);
      if (obstacles.map != nullptr) BlockByMap(row, *obstacles.map, margin);
      co_await kPause;
    }
    const std::vector<Region> shapes = obstacles.region.Split();
    for (const Region& shape : shapes) {
      const Bounds bounds = InFrame(shape.bounds(), frame_);
      const int last = IndexAt(bounds.max.y + margin, frame_.height);
      for (int row = IndexAt(bounds.min.y - margin, frame_.height); row <= last; ++row) {
        Block(row, bounds, margin, [&](Point at) { return shape.SignedDistance(at, 0); });
        co_await kPause;
      }
    }
  }

  // `clear` is the radius around the goal within which the straight line is the way.
  Resumable SolveFrom(Point goal, double clear) {
    // The seeds are the free points near the goal, which get their straight-line distances. They
    // always include the nearest free point, even if the goal itself is within the margin.
    const double nearest = DistanceToFreePoint(goal);
    if (nearest == kFar) {
      std::ranges::fill(lengths_, TravelField::kNoWay);
      co_return;
    }
    constexpr double kPastNearest = 0.01;  // in cells
    const double straight = std::max(nearest + kPastNearest, std::min(clear, kSeedRadius));
    std::vector<int> seeds;
    ForEachPointWithin(goal, straight, [&](int i, double distance) {
      if (!IsBlocked(i)) lengths_[seeds.emplace_back(i)] = static_cast<float>(distance);
    });
    for (Resumable sweeps = SolveEikonal(lengths_, columns_, seeds); sweeps.Continue();)
      co_await kPause;
    for (Resumable fill = FillFromNearest(lengths_, columns_); fill.Continue();) co_await kPause;
    ForEachPointWithin(goal, straight,
                       [&](int i, double distance) { lengths_[i] = static_cast<float>(distance); });
  }

 private:
  static constexpr float kBlocked = NAN;
  static constexpr double kFar = INFINITY;
  static constexpr double kSeedRadius = 8;  // in cells

  bool IsBlocked(int i) const { return std::isnan(lengths_[i]); }

  int IndexAt(double coordinate, int last) const {
    return static_cast<int>(std::clamp<double>(coordinate / frame_.resolution, 0, last));
  }

  // The distance from the goal to the nearest free point, or kFar if all are blocked.
  double DistanceToFreePoint(Point goal) const {
    double nearest = kFar;
    const auto note = [&](int i, double distance) {
      if (!IsBlocked(i)) nearest = std::min(nearest, distance);
    };
    ForEachPointWithin(goal, kSeedRadius, note);
    if (nearest == kFar) ForEachPointWithin(goal, kFar, note);
    return nearest;
  }

  template <typename Visit>
  void ForEachPointWithin(Point center, double radius, const Visit& visit) const {
    const auto first = [&](double at, int count) {
      return static_cast<int>(at - radius > 0 ? std::min<double>(at - radius, count) : 0);
    };
    for (int row = first(center.y, rows_); row < rows_ && row <= center.y + radius; ++row) {
      for (int column = first(center.x, columns_); column < columns_ && column <= center.x + radius;
           ++column) {
        const Point offset{column - center.x, row - center.y};
        const double distance = std::sqrt(offset.x * offset.x + offset.y * offset.y);
        if (distance <= radius) visit(row * columns_ + column, distance);
      }
    }
  }

  void BlockByMap(int row, const OccupancyMap& map, double margin) {
    constexpr double kWholeTolerance = 1e-9;
    constexpr double kMostMarginInCells = 1e6;  // so that it fits an int in fixed point
    const double stride = frame_.resolution / map.frame().resolution;
    if (std::abs(stride / std::round(stride) - 1) > kWholeTolerance)
      return Block(row, {{0, 0}, {kFar, kFar}}, margin,
                   [&](Point at) { return map.SignedDistance(at); });
    // The points are corners of the map's cells, which need no interpolation.
    const Point origin = map.ToCells(frame_.origin);
    const Point first{std::round(origin.x), std::round(origin.y)};
    const double step = std::round(stride);
    const double cells = margin / map.frame().resolution;
    const auto units = static_cast<int>(
        std::ceil(std::min(cells, kMostMarginInCells) * OccupancyMap::kUnitsPerCell));
    // The columns from `left` to before `right` are on the map.
    const auto columns_before = [&](double x) {
      return static_cast<int>(std::clamp<double>(std::ceil((x - first.x) / step), 0, columns_));
    };
    const int left = columns_before(0);
    const int right = columns_before(map.frame().width + 1);
    float* const lengths = &lengths_[row * columns_];
    const double y = first.y + row * step;
    // If the outside is free, only what lies within the margin of the map can be blocked.
    const double reach = map.occupied_outside() ? kFar : cells + 1;
    if (y < -reach || y > map.frame().height + reach) return;
    const auto block_off_map = [&](int from, int to) {
      to = std::min(to, columns_before(map.frame().width + reach));
      for (int i = std::max(from, columns_before(-reach)); i < to; ++i) {
        if (map.SignedSquareAtCorner({first.x + i * step, y}) < cells * cells)
          lengths[i] = kBlocked;
      }
    };
    if (y < 0 || y > map.frame().height || left == right) return block_off_map(0, columns_);
    block_off_map(0, left);
    block_off_map(right, columns_);
    const int16_t* const corners = &map.signed_distances()[static_cast<size_t>(
        y * (map.frame().width + 1) + first.x + left * step)];
    const auto apart = static_cast<size_t>(std::min<double>(step, map.frame().width));
    BlockNearer(corners, apart, units, {lengths + left, lengths + right});
  }

  // Blocks each point whose corner of the map is nearer to an obstacle than `units`, in fixed
  // point.
  FEINT_WIDE_VECTORS static void BlockNearer(const int16_t* corners, size_t apart, int units,
                                             std::span<float> lengths) {
    const auto block = [&](size_t stride) {
      for (size_t i = 0; i < lengths.size(); ++i)
        lengths[i] = corners[i * stride] < units ? kBlocked : TravelField::kNoWay;
    };
    // The usual stride is passed as a constant, so that the compiler vectorises its loop.
    if (apart == 1) {
      block(1);
    } else {
      block(apart);
    }
  }

  // Blocks the points of a row within `margin` of an obstacle that lies within `bounds`.
  template <typename Distance>
  void Block(int row, const Bounds& bounds, double margin, const Distance& distance) {
    const Point across = Rotated({frame_.resolution, 0}, frame_.yaw);
    const int end = IndexAt(bounds.max.x + margin, frame_.width) + 1;
    for (int column = IndexAt(bounds.min.x - margin, frame_.width); column < end;) {
      const double gap = distance({frame_.origin.x + column * across.x - row * across.y,
                                   frame_.origin.y + column * across.y + row * across.x}) -
                         margin;
      // A distance changes no faster than the point moves, so this settles the next few too.
      const int settled = static_cast<int>(
          std::clamp<double>(std::abs(gap) / frame_.resolution - 1, 1, end - column));
      if (gap < 0) std::fill_n(&lengths_[row * columns_ + column], settled, kBlocked);
      column += settled;
    }
  }

  const MapFrame& frame_;
  const int columns_;
  const int rows_;
  std::vector<float>& lengths_;
};

}  // namespace

// A coroutine must own its arguments.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
Resumable TravelField::Solve(StillObstacles obstacles, Options options) {
  goal_ = options.goal;
  if (obstacles.empty() || options.reach == 0) co_return;
  frame_ = LatticeFor(obstacles, options);
  if (frame_.width == 0) co_return;
  axis_ = {std::cos(frame_.yaw) / frame_.resolution, std::sin(frame_.yaw) / frame_.resolution};
  WayLengths way(frame_, lengths_);
  for (Resumable marking = way.MarkObstacles(obstacles, options.margin); marking.Continue();)
    co_await kPause;
  const double clear = (obstacles.SignedDistance(goal_) - options.margin) / frame_.resolution;
  for (Resumable solve = way.SolveFrom(ToCells(goal_), clear); solve.Continue();) co_await kPause;
}

Point TravelField::ToCells(Point point) const {
  const Point offset{point.x - frame_.origin.x, point.y - frame_.origin.y};
  return {offset.x * axis_.x + offset.y * axis_.y, offset.y * axis_.x - offset.x * axis_.y};
}

double TravelField::At(Point point) const {
  if (lengths_.empty()) return std::hypot(point.x - goal_.x, point.y - goal_.y);
  const Point at = ToCells(point);
  const double x = at.x > 0 ? std::min<double>(at.x, frame_.width) : 0;
  const double y = at.y > 0 ? std::min<double>(at.y, frame_.height) : 0;
  const int column = std::min(static_cast<int>(x), frame_.width - 1);
  const int row = std::min(static_cast<int>(y), frame_.height - 1);
  const auto along = [&](int line) {
    const float* corner = &lengths_[line * (frame_.width + 1) + column];
    return corner[0] * (column + 1 - x) + corner[1] * (x - column);
  };
  const double cells = along(row) * (row + 1 - y) + along(row + 1) * (y - row);
  return cells > kLongestWay ? INFINITY
                             : (cells + std::hypot(at.x - x, at.y - y)) * frame_.resolution;
}

}  // namespace feint
