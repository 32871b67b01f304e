#ifndef FEINT_CORE_GEOMETRY_DISTANCE_TRANSFORM_H_
#define FEINT_CORE_GEOMETRY_DISTANCE_TRANSFORM_H_

#include <span>

namespace feint {

// On entry, each value is the whole distance along its column to the nearest marked point, or
// infinity if the column has none. On return it is the Euclidean distance to the nearest marked
// point. At least one point must be marked.
void CompleteDistanceTransform(std::span<float> distances, int columns);

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_DISTANCE_TRANSFORM_H_
