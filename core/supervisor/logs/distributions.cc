#include "core/supervisor/logs/distributions.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feint {
namespace {

using std::numbers::pi;

// The tail of χ² on the side of x that is away from the mean. With h = x / 2, n = degrees / 2 and
// t(a) = exp(-h) hᵃ / Γ(a + 1),
//
//   lower tail = t(n) + t(n + 1) + ...
//   upper tail = t(n - 1) + t(n - 2) + ... while a >= 0, plus erfc(√h) if the degrees are odd.
//
// On that side the terms fall, so the sum ends when they no longer change it.
double SmallerTail(double x, int64_t degrees) {
  constexpr double kNegligibleShare = 1e-17;
  const double half = x / 2;
  const bool upper = x > static_cast<double>(degrees);
  double a = static_cast<double>(degrees) / 2 - (upper ? 1 : 0);
  double sum = upper && degrees % 2 == 1 ? std::erfc(std::sqrt(half)) : 0;
  if (a < 0) return sum;
  int sign = 0;
  double term = std::exp(a * std::log(half) - half - lgamma_r(a + 1, &sign));
  while (a >= 0 && term > kNegligibleShare * sum) {
    sum += term;
    term *= upper ? a / half : half / (a + 1);
    a += upper ? -1 : 1;
  }
  return sum;
}

}  // namespace

double NormalBeyond(double x) { return 2 * StandardNormalCdf(-std::abs(x)); }

double ChiSquareAbove(double x, int64_t degrees) {
  if (!(x > 0)) return 1;
  if (std::isinf(x)) return 0;
  return x > static_cast<double>(degrees) ? SmallerTail(x, degrees) : 1 - SmallerTail(x, degrees);
}

double ChiSquareBelow(double x, int64_t degrees) {
  if (!(x > 0)) return 0;
  return x > static_cast<double>(degrees) ? 1 - ChiSquareAbove(x, degrees)
                                          : SmallerTail(x, degrees);
}

// Abramowitz and Stegun, 26.7.3 and 26.7.4.
double StudentBeyond(double t, int64_t degrees) {
  const double angle = std::atan(std::abs(t) / std::sqrt(static_cast<double>(degrees)));
  const double cosine = std::cos(angle);
  const bool odd = degrees % 2 == 1;
  double sum = 0;
  double term = odd ? cosine : 1;
  for (int64_t power = odd ? 1 : 0; power < degrees - 1; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  const double within = odd ? 2 / pi * (angle + std::sin(angle) * sum) : std::sin(angle) * sum;
  return std::max(1 - within, 0.0);
}

}  // namespace feint
