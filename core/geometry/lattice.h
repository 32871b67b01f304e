#ifndef FEINT_CORE_GEOMETRY_LATTICE_H_
#define FEINT_CORE_GEOMETRY_LATTICE_H_

#include <cstddef>
#include <vector>

namespace feint {

// Evenly spaced points in up to four dimensions. Points are numbered with the first axis fastest.
struct Lattice {
  static constexpr size_t kMaxAxes = 4;

  struct Axis {
    double min;
    double spacing;
    size_t points;
    bool periodic;
  };

  std::vector<Axis> axes;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_LATTICE_H_
