#ifndef FEINT_CORE_GEOMETRY_BOUNDING_DISCS_H_
#define FEINT_CORE_GEOMETRY_BOUNDING_DISCS_H_

#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "core/geometry/segment.h"

namespace feint {

// A bounding disc for each of many shapes or legs, so that a query can skip those that are far
// away. If a point is d from a disc's centre, its distance to the item is between d - outer and d +
// inner.
template <typename T>
struct BoundingDiscs {
  // The arrays are padded to a multiple of this with NaN.
  static constexpr size_t kPadding = 16;

  void Add(Point center, Point velocity, double outer_radius, double inner_radius) {
    for (const auto& [list, value] : {std::pair(&x, center.x),
                                      {&y, center.y},
                                      {&vx, velocity.x},
                                      {&vy, velocity.y},
                                      {&outer, outer_radius},
                                      {&inner, inner_radius}}) {
      if (size % kPadding == 0) list->resize(size + kPadding, std::numeric_limits<T>::quiet_NaN());
      (*list)[size] = static_cast<T>(value);
    }
    ++size;
  }

  size_t size = 0;
  std::vector<T> x, y, vx, vy, outer, inner;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_BOUNDING_DISCS_H_
