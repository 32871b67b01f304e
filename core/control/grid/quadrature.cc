#include "core/control/grid/quadrature.h"

#include <cmath>

namespace feint {
namespace {

struct Abscissa {
  double value;
  double weight;
};

// The midpoint rule's point at `fraction` of the way along, weighted by the unnormalised density.
Abscissa Midpoint(NoiseKind kind, double fraction, double reach) {
  if (kind == NoiseKind::kUniform) return {fraction, 1};
  const double value = (2 * fraction - 1) * reach;
  if (kind == NoiseKind::kNormal) return {value, std::exp(-value * value / 2)};
  // A Laplace law's tails are longer, so its points reach twice as far.
  return {value * 2, std::exp(-std::abs(value * 2))};
}

// The midpoint rule. Normal and Laplace points are scaled to give the noise its exact variance.
std::vector<Abscissa> Abscissas(NoiseKind kind, const QuadratureRule& rule) {
  const auto points = static_cast<double>(rule.points);
  std::vector<Abscissa> line;
  double total = 0;
  double square = 0;
  for (size_t i = 0; i < rule.points; ++i) {
    const double fraction = (static_cast<double>(i) + 0.5) / points;
    const auto [value, weight] = line.emplace_back(Midpoint(kind, fraction, rule.reach));
    total += weight;
    square += weight * value * value;
  }
  const double variance = kind == NoiseKind::kNormal ? 1 : 2;
  const double scale = kind == NoiseKind::kUniform ? 1 : std::sqrt(variance * total / square);
  for (Abscissa& point : line) point = {point.value * scale, point.weight / total};
  return line;
}

}  // namespace

QuadratureRule QuadratureRule::ForActions(size_t dimension) {
  if (dimension == 1) return {.points = 97, .reach = 6};
  if (dimension == 2) return {.points = 31, .reach = 5};
  if (dimension == 3) return {.points = 15, .reach = 4.5};
  return {.points = 9, .reach = 4};
}

QuadratureRule QuadratureRule::ForDisturbances(size_t count) {
  if (count == 1) return {.points = 17, .reach = 4.5};
  return {.points = 7, .reach = 3.5};
}

double QuadratureRule::CountPoints(const Law& law) const {
  double count = 0;
  for (const Law::Component& component : law.components) {
    count += std::pow(points, component.factor.size());
  }
  return count;
}

std::vector<QuadraturePoint> QuadratureRule::Points(const Law& law) const {
  std::vector<QuadraturePoint> all;
  for (size_t k = 0; k < law.components.size(); ++k) {
    const Law::Component& component = law.components[k];
    const std::vector<Abscissa> line = Abscissas(component.noise, *this);
    const auto count = static_cast<size_t>(std::pow(points, component.factor.size()));
    for (size_t index = 0; index < count; ++index) {
      QuadraturePoint point{k, std::vector<double>(law.dimension()), 1};
      for (size_t axis = 0, rest = index; axis < component.factor.size(); ++axis, rest /= points) {
        point.noise[axis] = line[rest % points].value;
        point.weight *= line[rest % points].weight;
      }
      all.push_back(std::move(point));
    }
  }
  return all;
}

}  // namespace feint
