// The standard noises, in scalar double.
#ifndef FEINT_CORE_CONTROL_STANDARD_LAWS_H_
#define FEINT_CORE_CONTROL_STANDARD_LAWS_H_

#include "core/scenario/law.h"

namespace feint {

// Φ(x), the standard normal distribution function.
double StandardNormalCdf(double x);

// The inverse of that, for p in (0, 1).
double NormalQuantile(double p);

// The quantile of a standard noise of any kind: normal, uniform or Laplace.
double StandardQuantile(NoiseKind kind, double p);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_STANDARD_LAWS_H_
