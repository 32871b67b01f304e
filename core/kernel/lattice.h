#ifndef FEINT_CORE_KERNEL_LATTICE_H_
#define FEINT_CORE_KERNEL_LATTICE_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace feint {

// What lies ahead of a state under the optimal policy.
struct Outlook {
  double value = 0;
  double cost = 0;     // expected
  double leaving = 0;  // the probability of leaving the lattice
};

// The same for many states, as one array per field.
struct Outlooks {
  double* value;
  double* cost;
  double* leaving;
};

// Evenly spaced points in up to four dimensions. Points are numbered with the first axis fastest.
struct Lattice {
  static constexpr size_t kMaxAxes = 4;

  struct Axis {
    double min;
    double spacing;
    size_t points;
    bool periodic;
  };

  // Adds probability × the multilinear interpolation of `table` to `sums`, for `count` states given
  // as one array per axis. A state off the lattice takes the nearest edge's value and has left. One
  // that is not finite gets a value of NaN. All the arrays are padded to a multiple of kBlock.
  void AddInterpolated(std::span<const Outlook> table, std::span<const double* const> states,
                       const double* probability, size_t count, const Outlooks& sums) const;

  std::vector<Axis> axes;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_LATTICE_H_
