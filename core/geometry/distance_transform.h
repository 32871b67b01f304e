#ifndef FEINT_CORE_GEOMETRY_DISTANCE_TRANSFORM_H_
#define FEINT_CORE_GEOMETRY_DISTANCE_TRANSFORM_H_

#include <span>

namespace feint {

// Takes rows of whole distances along the columns to the nearest marked point, which are infinite
// in a column with none, and makes them Euclidean. Some point is marked.
void CompleteDistanceTransform(std::span<float> distances, int columns);

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_DISTANCE_TRANSFORM_H_
