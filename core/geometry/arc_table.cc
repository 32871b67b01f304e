#include "core/geometry/arc_table.h"

#include <algorithm>
#include <cmath>

#include "core/work/work.h"

namespace feint {

ArcTable::ArcTable(std::span<const Point> points) {
  auto& [rounded, exact] = legs_;
  double start = 0;
  const auto add = [&, &exact = exact](Point from, Point direction, double length) {
    exact.x.push_back(from.x - start * direction.x);
    exact.y.push_back(from.y - start * direction.y);
    exact.ux.push_back(direction.x);
    exact.uy.push_back(direction.y);
    exact.heading.push_back(std::atan2(direction.y, direction.x));
    start += length;
    exact.end.push_back(start);
  };
  for (size_t i = 1; i < points.size(); ++i) {
    const Segment<double> leg(points[i - 1], points[i]);
    // A leg this short is a repeated point, and its direction would be only rounding error.
    constexpr double kShortestRelativeLeg = 1e-9;
    if (leg.length <= kShortestRelativeLeg * (1 + start)) continue;
    add(points[i - 1], {leg.dx / leg.length, leg.dy / leg.length}, leg.length);
  }
  if (exact.end.empty()) add(points[0], {}, 0);

  const size_t count = exact.end.size();
  exact.corner.resize(count);
  for (size_t i = 0; i + 1 < count; ++i) exact.corner[i] = CornerSize(i);
  const auto round = [](const std::vector<double>& v) {
    return std::vector<float>(v.begin(), v.end());
  };
  rounded = {round(exact.end), round(exact.x),       round(exact.y),     round(exact.ux),
             round(exact.uy),  round(exact.heading), round(exact.corner)};

  constexpr size_t kBucketsPerLeg = 2;
  // Each bucket starts this share of its width early, to allow for the kernel's rounding in float.
  constexpr double kBucketOverlap = 0.01;
  const size_t buckets = kBucketsPerLeg * count;
  buckets_.resize(buckets + 1);
  for (size_t k = 1, leg = 0; k < buckets_.size(); ++k) {
    while (exact.end[leg] < (static_cast<double>(k) - kBucketOverlap) * length() / buckets) ++leg;
    buckets_[k] = static_cast<int32_t>(leg);
  }
}

// The longest chord length over which the route turns by more than 60° at the end of `leg`. It
// doubles the chords on either side of the vertex for as long as they still turn that sharply. So
// the staircase of a route planned on a grid has corners only of one cell's size.
double ArcTable::CornerSize(size_t leg) const {
  constexpr double kSharpTurnCosine = 0.499;  // just under cos 60°
  const std::vector<double>& end = legs<double>().end;
  const double s = end[leg];
  const Point vertex = At(s);
  const auto sharp = [&](double chord) {
    const Segment<double> in(At(s - chord), vertex);
    const Segment<double> out(vertex, At(s + chord));
    return in.dx * out.dx + in.dy * out.dy < kSharpTurnCosine * in.length * out.length;
  };
  const double longest = std::min(s, length() - s);
  double size = 0;
  double chord = std::min(s - (leg > 0 ? end[leg - 1] : 0), end[leg + 1] - s);
  while (size < longest && sharp(chord)) {
    size = chord;
    chord = std::min(2 * chord, longest);
  }
  return size;
}

size_t ArcTable::LegAt(double s) const {
  const std::vector<double>& end = legs<double>().end;
  return std::lower_bound(end.begin(), end.end() - 1, s) - end.begin();
}

Point ArcTable::At(double s) const {
  s = std::clamp(s, 0.0, length());
  const ArcLegs<double>& table = legs<double>();
  const size_t leg = LegAt(s);
  return {table.x[leg] + s * table.ux[leg], table.y[leg] + s * table.uy[leg]};
}

double ArcTable::Advance(double s, Point point, double tolerance) const {
  s = std::clamp(s, 0.0, length());
  const ArcLegs<double>& table = legs<double>();
  const Point from = At(s);
  double least = std::pow(point.x - from.x, 2) + std::pow(point.y - from.y, 2);
  const double limit = s + 2 * std::sqrt(least);
  double reached = s;
  for (size_t leg = LegAt(s); leg < table.end.size(); ++leg) {
    const double start = std::max(s, leg > 0 ? table.end[leg - 1] : 0);
    if (start > limit) break;
    CountWork(kScalarTerm);
    const double end = table.end[leg];
    const Point offset{point.x - table.x[leg], point.y - table.y[leg]};
    const double along = offset.x * table.ux[leg] + offset.y * table.uy[leg];
    const double aside = std::abs(offset.x * table.uy[leg] - offset.y * table.ux[leg]);
    const double nearest = std::clamp(along, start, std::min(end, limit));
    if (const double square = aside * aside + (along - nearest) * (along - nearest);
        square < least) {
      least = square;
      reached = nearest;
    }
    if (table.corner[leg] <= std::max(tolerance, 0.0)) continue;
    if (aside > along - end + tolerance) break;
    // Once at the corner, the robot has left the incoming leg behind.
    reached = end + past_corner();
    least = aside * aside + (along - end) * (along - end);
  }
  return reached;
}

}  // namespace feint
