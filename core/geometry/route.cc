#include "core/geometry/route.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/work/work.h"

namespace feint {
namespace {

// The points, without repeats and without those in the middle of a straight stretch.
std::vector<Point> CornersOf(std::span<const Point> points) {
  constexpr double kStraightTolerance = 1e-10;  // sideways offset over length
  std::vector<Point> corners = {points[0]};
  Point direction;  // of the last leg, as it began
  for (const Point& point : points.subspan(1)) {
    const Point last = corners.back();
    if (point.x == last.x && point.y == last.y) continue;
    if (corners.size() > 1) {
      const Point first = corners[corners.size() - 2];
      const double aside = (point.x - first.x) * direction.y - (point.y - first.y) * direction.x;
      const bool onward = (point.x - last.x) * direction.x + (point.y - last.y) * direction.y > 0;
      if (onward && std::abs(aside) <= kStraightTolerance * Segment<double>(first, point).length) {
        corners.back() = point;
        continue;
      }
    }
    const Segment<double> leg(last, point);
    direction = {leg.dx / leg.length, leg.dy / leg.length};
    corners.push_back(point);
  }
  return corners;
}

}  // namespace

Route::Route(std::span<const Point> points) : Route(Corners{CornersOf(points)}) {}

Route::Route(const Corners& corners) : arcs_(corners.points) {
  const std::vector<Point>& points = corners.points;
  auto& [rounded, exact] = legs_;
  const size_t last = points.size() - 1;
  constexpr size_t kTermsPerCorner = 50;
  CountWork(kScalarTerm * kTermsPerCorner * points.size());
  double start = 0;
  for (size_t i = 0; i < std::max<size_t>(last, 1); ++i) {
    const Point to = points[std::min(i + 1, last)];
    rounded.push_back({{points[i], to}, static_cast<float>(start)});
    exact.push_back({{points[i], to}, start});
    const double length = exact.back().segment.length;
    const Point middle = Bounds{points[i], to}.center();
    std::apply([&](auto&... discs) { (discs.Add(middle, {}, length / 2, 0), ...); }, discs_);
    start += length;
  }
}

Route::Nearest Route::NearestTo(Point point) const {
  CountWork(kScalarTerm * size());
  double least = std::numeric_limits<double>::infinity();
  double progress = 0;
  for (const auto& [segment, start] : legs<double>()) {
    const double square = segment.SquaredDistance(point.x, point.y);
    if (square < least) {
      least = square;
      progress = start + segment.Fraction(point.x, point.y) * segment.length;
    }
  }
  return {std::sqrt(least), progress};
}

}  // namespace feint
