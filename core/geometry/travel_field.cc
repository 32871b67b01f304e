#include "core/geometry/travel_field.h"

#include <bit>
#include <functional>
#include <queue>
#include <utility>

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
    // Room to pass outside everything, and for robots nearby.
    const double room =
        std::isfinite(options.reach) ? options.reach : 2 * options.margin + area.diagonal() / 4;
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
  double spacing = std::max(options.margin / 5, area.diagonal() / 1024);
  if (obstacles.map != nullptr) {
    const double cells = options.margin / 5 / base.resolution;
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

// Fast marching on a lattice with a border of one point, which is never free. Lengths are in cells.
class Marcher {
 public:
  Marcher(const StillObstacles& obstacles, double margin, const MapFrame& frame)
      : columns_(frame.width + 3),
        rows_(frame.height + 3),
        state_(static_cast<size_t>(columns_) * rows_, kBlocked),
        lengths_(state_.size(), TravelField::kNoWay) {
    // With less, a way could pass through a thin obstacle between two points.
    margin = std::max(margin, 0.501 * frame.resolution);
    ForEachPoint([&](int i) { state_[i] = kFree; });
    if (obstacles.map != nullptr) {
      Block(frame, {{0, 0}, {kFar, kFar}}, margin,
            [&](Point at) { return obstacles.map->SignedDistance(at); });
    }
    for (const Region& shape : obstacles.region.Split()) {
      Block(frame, InFrame(shape.bounds(), frame), margin,
            [&](Point at) { return shape.SignedDistance(at, 0); });
    }
  }

  // `clear` is the radius around the goal within which the straight line is the way.
  void MarchFrom(Point goal, double clear) {
    const auto to_goal = [&](int i) {
      const int row = i / columns_;
      return static_cast<float>(Length(i % columns_ - 1 - goal.x, row - 1 - goal.y));
    };
    // A goal within the margin is left by the nearest free point.
    float nearest = TravelField::kNoWay;
    ForEachPoint([&](int i) {
      if (state_[i] == kFree) nearest = std::min(nearest, to_goal(i));
    });
    if (nearest == TravelField::kNoWay) return;
    const double radius = std::max<double>(nearest + 0.01, std::min(clear, 8.0));
    std::vector<int> seeds;
    ForEachPoint([&](int i) {
      if (to_goal(i) > radius) return;
      lengths_[i] = to_goal(i);
      if (state_[i] == kFree) seeds.push_back(i);
    });
    for (const int i : seeds) state_[i] = kKnown;
    for (const int i : seeds) UpdateNeighbours(i);
    while (!front_.empty()) {
      const auto i = static_cast<int>(front_.top() & UINT32_MAX);
      front_.pop();
      if (std::exchange(state_[i], kKnown) == kFree) UpdateNeighbours(i);
    }
  }

  // Gives each blocked point the length of its nearest free one, plus the distance. The nearest are
  // handed from neighbour to neighbour, in one pass up the lattice and one down.
  void FillMargins() {
    struct Nearest {
      float dx = TravelField::kNoWay, dy = 0;
      double square() const { return double{dx} * dx + double{dy} * dy; }
    };
    std::vector<Nearest> nearest(state_.size());
    ForEachPoint([&](int i) {
      if (state_[i] != kBlocked) nearest[i].dx = 0;
    });
    const auto offer = [&](int i, int dx, int dy) {
      const Nearest& other = nearest[i + dy * columns_ + dx];
      const Nearest through{other.dx + static_cast<float>(dx), other.dy + static_cast<float>(dy)};
      if (through.square() < nearest[i].square()) nearest[i] = through;
    };
    for (const int back : {-1, 1}) {
      for (int n = 0; n < rows_ - 2; ++n) {
        const int first = Index(0, back < 0 ? n : rows_ - 3 - n);
        const int last = first + columns_ - 3;
        for (int i = first; i <= last; ++i) {
          if (state_[i] != kBlocked) continue;
          for (const int dx : {-1, 0, 1}) offer(i, dx, back);
          offer(i, -1, 0);
        }
        for (int i = last; i >= first; --i) {
          if (state_[i] == kBlocked) offer(i, 1, 0);
        }
      }
    }
    ForEachPoint([&](int i) {
      const auto [dx, dy] = nearest[i];
      if (state_[i] != kBlocked || lengths_[i] < TravelField::kNoWay || dx > TravelField::kFarthest)
        return;
      lengths_[i] = lengths_[i + static_cast<int>(dy) * columns_ + static_cast<int>(dx)] +
                    static_cast<float>(Length(dx, dy));
    });
  }

  std::vector<float> Lengths() const {
    std::vector<float> lengths;
    lengths.reserve(static_cast<size_t>(columns_ - 2) * (rows_ - 2));
    ForEachPoint([&](int i) { lengths.push_back(lengths_[i]); });
    return lengths;
  }

 private:
  enum State : uint8_t { kBlocked, kFree, kKnown };

  static constexpr double kFar = INFINITY;

  static double Length(double x, double y) { return std::sqrt(x * x + y * y); }
  int Index(int column, int row) const { return (row + 1) * columns_ + column + 1; }

  template <typename Visit>
  void ForEachPoint(const Visit& visit) const {
    for (int row = 0; row < rows_ - 2; ++row) {
      for (int i = Index(0, row); i < Index(columns_ - 2, row); ++i) visit(i);
    }
  }

  // Blocks the points within `margin` of an obstacle that lies within `bounds`.
  template <typename Distance>
  void Block(const MapFrame& frame, const Bounds& bounds, double margin, const Distance& distance) {
    const auto point = [&](double coordinate, int last) {
      return static_cast<int>(std::clamp<double>(coordinate / frame.resolution, 0, last));
    };
    const Point across = Rotated({frame.resolution, 0}, frame.yaw);
    const int end = point(bounds.max.x + margin, frame.width) + 1;
    for (int row = point(bounds.min.y - margin, frame.height);
         row <= point(bounds.max.y + margin, frame.height); ++row) {
      for (int column = point(bounds.min.x - margin, frame.width); column < end;) {
        const double gap = distance({frame.origin.x + column * across.x - row * across.y,
                                     frame.origin.y + column * across.y + row * across.x}) -
                           margin;
        // A distance changes no faster than the point moves, so it also settles the next few
        // points.
        const int settled = static_cast<int>(
            std::clamp<double>(std::abs(gap) / frame.resolution - 1, 1, end - column));
        if (gap < -1e-6 * margin) std::fill_n(&state_[Index(column, row)], settled, kBlocked);
        column += settled;
      }
    }
  }

  float Known(int i) const { return state_[i] == kKnown ? lengths_[i] : TravelField::kNoWay; }

  // The upwind solution of (T - a)² + (T - b)² = 1.
  void UpdateNeighbours(int from) {
    for (const int i : {from - 1, from + 1, from - columns_, from + columns_}) {
      if (state_[i] != kFree) continue;
      const float a = std::min(Known(i - 1), Known(i + 1));
      const float b = std::min(Known(i - columns_), Known(i + columns_));
      const float gap = std::abs(a - b);
      const float length = gap >= 1 ? std::min(a, b) + 1 : (a + b + std::sqrt(2 - gap * gap)) / 2;
      if (length >= lengths_[i]) continue;
      lengths_[i] = length;
      front_.push(uint64_t{std::bit_cast<uint32_t>(length)} << 32 | static_cast<uint32_t>(i));
    }
  }

  const int columns_;
  const int rows_;
  std::vector<State> state_;
  std::vector<float> lengths_;

  // A length's bits, which have its order, and then its point.
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> front_;
};

}  // namespace

TravelField::TravelField(const StillObstacles& obstacles, const Options& options)
    : goal_(options.goal) {
  if (obstacles.empty() || options.reach == 0) return;
  frame_ = LatticeFor(obstacles, options);
  if (frame_.width == 0) return;
  axis_ = {std::cos(frame_.yaw) / frame_.resolution, std::sin(frame_.yaw) / frame_.resolution};
  Marcher marcher(obstacles, options.margin, frame_);
  marcher.MarchFrom(ToCells(goal_),
                    (obstacles.SignedDistance(goal_) - options.margin) / frame_.resolution);
  marcher.FillMargins();
  lengths_ = marcher.Lengths();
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
  return cells > kFarthest ? INFINITY
                           : (cells + std::hypot(at.x - x, at.y - y)) * frame_.resolution;
}

}  // namespace feint
