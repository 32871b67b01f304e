#include "core/control/grid/quadrature.h"

#include <cmath>

namespace feint {
namespace {

struct Abscissa {
  double value;
  double weight;
};

// The midpoint rule, scaled to give the noise its exact variance.
std::vector<Abscissa> Abscissas(NoiseKind kind, const QuadratureRule& rule) {
  const bool uniform = kind == NoiseKind::kUniform;
  const bool normal = kind == NoiseKind::kNormal;
  const auto points = static_cast<double>(rule.points);
  std::vector<Abscissa> line;
  double total = 0;
  double square = 0;
  for (size_t i = 0; i < rule.points; ++i) {
    const double fraction = (static_cast<double>(i) + 0.5) / points;
    // A Laplace law's tails are longer, so its points reach twice as far.
    const double value = uniform ? fraction : (2 * fraction - 1) * rule.reach * (normal ? 1 : 2);
    const double weight = uniform ? 1 : std::exp(normal ? -value * value / 2 : -std::abs(value));
    line.push_back({value, weight});
    total += weight;
    square += weight * value * value;
  }
  const double scale = uniform ? 1 : std::sqrt((normal ? 1 : 2) * total / square);
  for (Abscissa& point : line) point = {point.value * scale, point.weight / total};
  return line;
}

}  // namespace

QuadratureRule QuadratureRule::ForActions(size_t dimension) {
  if (dimension == 1) return {97, 6};
  if (dimension == 2) return {31, 5};
  return dimension == 3 ? QuadratureRule{15, 4.5} : QuadratureRule{9, 4};
}

QuadratureRule QuadratureRule::ForDisturbances(size_t count) {
  return count == 1 ? QuadratureRule{17, 4.5} : QuadratureRule{7, 3.5};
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
