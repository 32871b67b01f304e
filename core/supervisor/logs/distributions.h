// The distributions that the supervisor's tests need.
#ifndef FEINT_CORE_SUPERVISOR_LOGS_DISTRIBUTIONS_H_
#define FEINT_CORE_SUPERVISOR_LOGS_DISTRIBUTIONS_H_

#include <cstdint>
#include <random>

#include "core/control/standard_laws.h"

namespace feint {

// Pr(|N| > |x|).
double NormalBeyond(double x);

// The two tails of χ², each to full relative accuracy.
double ChiSquareAbove(double x, int64_t degrees);
double ChiSquareBelow(double x, int64_t degrees);

// Pr(|T| > |t|) for Student's t, to within 1e-13.
double StudentBeyond(double t, int64_t degrees);

using RandomEngine = std::mt19937_64;

// In (0, 1).
inline double OpenFraction(RandomEngine& random) {
  return (static_cast<double>(random() >> 12) + 0.5) * 0x1p-52;
}

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_DISTRIBUTIONS_H_
