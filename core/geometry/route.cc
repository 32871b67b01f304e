#include "core/geometry/route.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace feint {

// Seen from the centre, such a leg is at most the box's diagonal farther than the nearest one.
template <typename T>
void KeepLegsNear(std::span<const Leg<T>> legs, Point min, Point max, std::vector<Leg<T>>& near) {
  const T x = (min.x + max.x) / 2;
  const T y = (min.y + max.y) / 2;
  T least = std::numeric_limits<T>::infinity();
  for (const Leg<T>& leg : legs) least = std::min(least, leg.segment.SquaredDistance(x, y));
  const T rounding = 8 * std::numeric_limits<T>::epsilon() * (std::abs(x) + std::abs(y));
  const T reach = 1.001 * (std::sqrt(least) + std::hypot(max.x - min.x, max.y - min.y)) + rounding;
  near.clear();
  for (const Leg<T>& leg : legs) {
    if (!(leg.segment.SquaredDistance(x, y) > reach * reach)) near.push_back(leg);
  }
}

template void KeepLegsNear(std::span<const Leg<float>>, Point, Point, std::vector<Leg<float>>&);
template void KeepLegsNear(std::span<const Leg<double>>, Point, Point, std::vector<Leg<double>>&);

Route::Route(std::span<const Point> points) : arcs_(points) {
  auto& [rounded, exact] = legs_;
  const size_t last = points.size() - 1;
  double start = 0;
  for (size_t i = 0; i < std::max<size_t>(last, 1); ++i) {
    const Point to = points[std::min(i + 1, last)];
    rounded.push_back({{points[i], to}, static_cast<float>(start)});
    exact.push_back({{points[i], to}, start});
    start += exact.back().segment.length;
  }
}

Route::Nearest Route::NearestTo(Point point) const {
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
