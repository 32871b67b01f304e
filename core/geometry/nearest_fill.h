#ifndef FEINT_CORE_GEOMETRY_NEAREST_FILL_H_
#define FEINT_CORE_GEOMETRY_NEAREST_FILL_H_

#include <span>

#include "core/work/resumable.h"

namespace feint {

// Gives each NaN, on a lattice of unit spacing, the value of the nearest point that has one plus
// the distance to it. Some point has one.
Resumable FillFromNearest(std::span<float> values, int columns);

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_NEAREST_FILL_H_
