#ifndef FEINT_CORE_GEOMETRY_BODY_H_
#define FEINT_CORE_GEOMETRY_BODY_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geometry/region.h"
#include "core/work/resumable.h"

namespace feint {

// A robot's outline, in its own frame, as discs that cover it. Its gap to anything is then the
// least of a few signed distances, each less a radius.
class Body {
 public:
  // The discs reach past the outline by at most this share of the diagonal of its bounds.
  static constexpr double kSlack = 0.015;

  struct Disc {
    double x, y, radius;
  };

  // Velocities are ignored. An empty region is the point at the origin, and a circle is exact.
  explicit Body(const Region& outline = {}) { Cover(outline).Finish(); }

  // Does the constructor's work in resumable parts. The body must not be read or moved until they
  // are done.
  Resumable Cover(Region outline);

  const std::vector<Disc>& discs() const { return discs_; }

  size_t bytes() const { return sizeof(Disc) * discs_.size(); }

  // The gap at a pose, given the signed distance from any Point to the obstacles.
  template <typename Distance>
  double Clearance(Point position, double heading, const Distance& distance) const {
    const double cosine = std::cos(heading);
    const double sine = std::sin(heading);
    double least = INFINITY;
    for (const auto& [x, y, radius] : discs_) {
      const Point center{position.x + x * cosine - y * sine, position.y + x * sine + y * cosine};
      least = std::min(least, distance(center) - radius);
    }
    return least;
  }

 private:
  std::vector<Disc> discs_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_BODY_H_
