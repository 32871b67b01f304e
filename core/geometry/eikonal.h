#ifndef FEINT_CORE_GEOMETRY_EIKONAL_H_
#define FEINT_CORE_GEOMETRY_EIKONAL_H_

#include <span>

#include "core/work/resumable.h"

namespace feint {

// Solves |∇T| = 1 on a lattice of unit spacing, with two or more rows of two or more points: it
// lowers each length to that of the shortest way to one of the `sources`, plus the length there. A
// NaN is an obstacle, and stays. The other points start with a huge finite length, and keep it if
// no way leads there.
Resumable SolveEikonal(std::span<float> lengths, int columns, std::span<const int> sources);

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_EIKONAL_H_
