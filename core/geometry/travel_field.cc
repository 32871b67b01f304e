#include "core/geometry/travel_field.h"

#include <array>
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

// Points in order of length, to within 1/16 of a cell, which changes a way's length by under 0.2%.
// A heap would be exact, and several times slower.
class Front {
 public:
  // A length is at least `least`, and at most 15 more than the last that was taken.
  explicit Front(double least) : least_(static_cast<float>(least)) {}

  void Add(int point, float length) {
    const auto bucket = static_cast<int64_t>((length - least_) * 16);
    buckets_[std::max(bucket, current_) % kBuckets].push_back(point);
    ++size_;
  }

  // `visit` may add more.
  template <typename Visit>
  void TakeAll(const Visit& visit) {
    for (; size_ > 0; ++current_) {
      std::vector<int>& bucket = buckets_[current_ % kBuckets];
      for (size_t i = 0; i < bucket.size(); ++i)
        visit(int{bucket[i]});  // NOLINT(modernize-loop-convert)
      size_ -= bucket.size();
      bucket.clear();
    }
  }

 private:
  static constexpr size_t kBuckets = 256;

  float least_;
  std::array<std::vector<int>, kBuckets> buckets_;
  int64_t current_ = 0;
  size_t size_ = 0;
};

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
    // A goal within the margin is left by the nearest free point.
    double nearest = kFar;
    const auto note = [&](int i, double distance) {
      if (state_[i] == kFree) nearest = std::min(nearest, distance);
    };
    ForEachPointWithin(goal, kSeedRadius, note);
    if (nearest == kFar) ForEachPointWithin(goal, kFar, note);
    if (nearest == kFar) return;
    std::vector<int> seeds;
    ForEachPointWithin(goal, std::max(nearest + 0.01, std::min(clear, kSeedRadius)),
                       [&](int i, double distance) {
                         lengths_[i] = static_cast<float>(distance);
                         if (state_[i] == kFree) seeds.push_back(i);
                       });
    known_.assign(state_.size(), TravelField::kNoWay);
    Front front(nearest);
    for (const int i : seeds) Settle(i);
    for (const int i : seeds) UpdateNeighbours(i, front);
    front.TakeAll([&](int i) {
      if (state_[i] != kFree) return;
      Settle(i);
      UpdateNeighbours(i, front);
    });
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
  static constexpr double kSeedRadius = 8;

  static double Length(double x, double y) { return std::sqrt(x * x + y * y); }
  int Index(int column, int row) const { return (row + 1) * columns_ + column + 1; }

  template <typename Visit>
  void ForEachPoint(const Visit& visit) const {
    for (int row = 0; row < rows_ - 2; ++row) {
      for (int i = Index(0, row); i < Index(columns_ - 2, row); ++i) visit(i);
    }
  }

  template <typename Visit>
  void ForEachPointWithin(Point center, double radius, const Visit& visit) const {
    const auto first = [&](double at, int count) {
      return static_cast<int>(at - radius > 0 ? std::min<double>(at - radius, count) : 0);
    };
    for (int row = first(center.y, rows_); row < rows_ - 2 && row <= center.y + radius; ++row) {
      for (int column = first(center.x, columns_);
           column < columns_ - 2 && column <= center.x + radius; ++column) {
        const double distance = Length(column - center.x, row - center.y);
        if (distance <= radius) visit(Index(column, row), distance);
      }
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

  void Settle(int i) {
    state_[i] = kKnown;
    known_[i] = lengths_[i];
  }

  // The upwind solution of (T - a)² + (T - b)² = 1.
  void UpdateNeighbours(int from, Front& front) {
    for (const int i : {from - 1, from + 1, from - columns_, from + columns_}) {
      if (state_[i] != kFree) continue;
      const float a = std::min(known_[i - 1], known_[i + 1]);
      const float b = std::min(known_[i - columns_], known_[i + columns_]);
      const float gap = std::min(std::abs(a - b), 1.0F);
      const float length = std::min(a, b) + (gap + std::sqrt(2 - gap * gap)) / 2;
      if (length >= lengths_[i]) continue;
      lengths_[i] = length;
      front.Add(i, length);
    }
  }

  const int columns_;
  const int rows_;
  std::vector<State> state_;
  std::vector<float> lengths_;
  std::vector<float> known_;  // those of the known points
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
