#ifndef FEINT_CORE_KERNEL_LATTICE_H_
#define FEINT_CORE_KERNEL_LATTICE_H_

#include <cstddef>
#include <span>

#include "core/geometry/lattice.h"

namespace feint {

// The optimal value J of a state, and two expectations under the optimal policy from there.
struct CostToGo {
  double value = 0;
  double cost = 0;     // expected
  double leaving = 0;  // the probability of leaving the lattice
};

// The same for many states, as one array per field.
struct CostToGoColumns {
  double* value;
  double* cost;
  double* leaving;
};

// Adds probability × the multilinear interpolation of `table`, which has an entry for each point of
// the lattice, to `sums`, for `count` states given as one array per axis. A state off the lattice
// takes the nearest edge's value and has left. One that is not finite gets a value of NaN. All the
// arrays are padded to a multiple of kBlock.
void AddInterpolated(const Lattice& lattice, std::span<const CostToGo> table,
                     std::span<const double* const> states, const double* probability, size_t count,
                     const CostToGoColumns& sums);

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_LATTICE_H_
