#ifndef FEINT_CORE_CONTROL_GRID_QUADRATURE_H_
#define FEINT_CORE_CONTROL_GRID_QUADRATURE_H_

#include <cstddef>
#include <vector>

#include "core/scenario/law.h"

namespace feint {

// A point at which to evaluate a law: Law::Enumerate takes its component and its noise. The
// weights of one component's points sum to 1.
struct QuadraturePoint {
  size_t component;
  std::vector<double> noise;
  double weight;
};

// How many evenly spaced points a component gets along each of its dimensions, and how many
// standard deviations they reach to either side. Even spacing is as accurate as Gauss's rules on
// smooth integrands, and copes better with limits and indicator costs.
struct QuadratureRule {
  // Actions need a fine, wide rule, because exp(-ρ/λ) can be narrow and far from the mean.
  static QuadratureRule ForActions(size_t dimension);
  static QuadratureRule ForDisturbances(size_t count);

  double CountPoints(const Law& law) const;
  std::vector<QuadraturePoint> Points(const Law& law) const;

  size_t points;
  double reach;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_GRID_QUADRATURE_H_
