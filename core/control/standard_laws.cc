#include "core/control/standard_laws.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feint {

double StandardNormalCdf(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

// Abramowitz and Stegun's 26.2.23 is within 5e-4, and a step of Halley's method cubes that error.
double NormalQuantile(double p) {
  if (p > 0.5) return -NormalQuantile(1 - p);
  constexpr double kLeastProbability = 1e-300;
  p = std::max(p, kLeastProbability);
  const double t = std::sqrt(-2 * std::log(p));
  const double x = (2.515517 + t * (0.802853 + t * 0.010328)) /
                       (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) -
                   t;
  const auto improved = [&](double guess) {
    const double newton = (StandardNormalCdf(guess) - p) * std::sqrt(2 * std::numbers::pi) *
                          std::exp(guess * guess / 2);
    return guess - newton / (1 + guess * newton / 2);
  };
  constexpr double kFarTail = 1e-3;  // where one step is not enough
  return p < kFarTail ? improved(improved(x)) : improved(x);
}

double StandardQuantile(NoiseKind kind, double p) {
  if (kind == NoiseKind::kNormal) return NormalQuantile(p);
  if (kind == NoiseKind::kUniform) return p;
  return p < 0.5 ? std::log(2 * p) : -std::log(2 * (1 - p));
}

}  // namespace feint
