#include "core/supervisor/law_inversion.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/supervisor/logged_path.h"

namespace feint {
namespace {

// The standard laws. The normal and Laplace's are worked in their lower tail, where they are exact.
double StandardBelow(NoiseKind kind, double z) {
  if (kind == NoiseKind::kUniform) return std::clamp(z, 0.0, 1.0);
  if (kind == NoiseKind::kNormal) return NormalBelow(z);
  return z < 0 ? std::exp(z) / 2 : 1 - std::exp(-z) / 2;
}

double StandardQuantile(NoiseKind kind, double p) {
  if (kind == NoiseKind::kUniform) return p;
  if (kind == NoiseKind::kNormal) return NormalQuantile(p);
  return p < 0.5 ? std::log(2 * p) : -std::log(2 - 2 * p);
}

double NormalScore(NoiseKind kind, double z) {
  if (kind == NoiseKind::kNormal) return z;
  if (kind == NoiseKind::kUniform) return NormalQuantile(std::clamp(z, 1e-12, 1 - 1e-12));
  return std::copysign(NormalQuantile(StandardBelow(kind, -std::abs(z))), z);
}

constexpr double kNarrow = 1e-5;

double MassOf(NoiseKind kind, Interval z) {
  if (kind != NoiseKind::kUniform && z.low > 0) z = {-z.high, -z.low};
  const double width = z.high - z.low;
  if (kind == NoiseKind::kUniform || width > kNarrow)
    return StandardBelow(kind, z.high) - StandardBelow(kind, z.low);
  return width * (kind == NoiseKind::kNormal
                      ? std::exp(-z.low * z.low / 2) / std::sqrt(2 * std::numbers::pi)
                      : std::exp(-std::abs(z.low)) / 2);
}

double DrawWithin(NoiseKind kind, Interval z, double fraction) {
  if (kind != NoiseKind::kUniform && z.low > 0)
    return -DrawWithin(kind, {-z.high, -z.low}, fraction);
  if (kind != NoiseKind::kUniform && z.high - z.low <= kNarrow)
    return std::lerp(z.low, z.high, fraction);
  const double p = std::lerp(StandardBelow(kind, z.low), StandardBelow(kind, z.high), fraction);
  return StandardQuantile(kind, std::clamp(p, 1e-300, 1 - 1e-16));
}

// One control, given those before it: center + scale × z, clipped.
struct Marginal {
  // The z for which the control lies in an interval. Empty if there is none.
  Interval NoiseFor(Interval action) const {
    if (action.high < limits.low || action.low > limits.high) return {0, 0};
    const Interval draw{action.low <= limits.low ? -kInfinity : action.low - center,
                        action.high >= limits.high ? kInfinity : action.high - center};
    return {draw.low / scale, draw.high / scale};
  }

  NoiseKind kind;
  double center;
  double scale;
  Interval limits;
};

// So little that any explanation within the noise wins, and otherwise the nearest does.
double LogLikelihoodOfMiss(double distance) { return -1000 - std::log1p(distance); }

// Draws z given a reading, and returns the log of the reading's density. The sensor's noise is
// taken to be even within each of a few cells, which turns the sum over it into a few masses of z.
double DrawGiven(const Marginal& law, Reading reading, double& z, RandomEngine& random) {
  constexpr int kSide = 12;
  constexpr double kCellWidth = 0.4;
  const double stddev = std::hypot(reading.stddev, reading.rounding / std::sqrt(12));
  if (law.scale == 0) {
    const double miss =
        std::abs(reading.value - std::clamp(law.center, law.limits.low, law.limits.high));
    const double blur = std::max(stddev, LeastSlack(reading.value) / 3);
    return miss < 30 * blur ? -std::pow(miss / blur, 2) / 2 - std::log(2.5 * blur)
                            : LogLikelihoodOfMiss(miss);
  }
  const bool noisy = reading.stddev > reading.rounding / 6;
  const double width =
      std::max(noisy ? kCellWidth * stddev : reading.rounding + 2 * reading.stddev,
               1e-13 * (std::abs(reading.value) + std::abs(law.center) + law.scale));
  const double past = noisy ? 3 * stddev : 0;
  const double value = std::clamp(reading.value, law.limits.low - past, law.limits.high + past);
  double total = 0;
  Interval chosen;
  for (int cell = noisy ? -kSide : 0; cell <= (noisy ? kSide : 0); ++cell) {
    const Interval noise =
        law.NoiseFor({value + (cell - 0.5) * width, value + (cell + 0.5) * width});
    const double density =
        noisy ? std::exp(-std::pow(cell * kCellWidth, 2) / 2) / (2.5 * stddev) : 1 / width;
    const double weight = noise.low < noise.high ? density * MassOf(law.kind, noise) : 0;
    total += weight;
    if (weight > 0 && OpenFraction(random) * total <= weight) chosen = noise;
  }
  if (total > 0) {
    z = DrawWithin(law.kind, chosen, OpenFraction(random));
    return std::log(total);
  }
  z = (value - law.center) / law.scale;
  if (law.kind != NoiseKind::kUniform) return LogLikelihoodOfMiss(std::abs(z) * law.scale);
  const double miss = std::max(-z, z - 1) * law.scale;
  z = z < 0.5 ? OpenFraction(random) / 100 : 1 - OpenFraction(random) / 100;
  return LogLikelihoodOfMiss(std::max(miss, 0.0));
}

bool IsCorrelated(const LocalLaw::Component& component) {
  return std::ranges::any_of(component.factor, [](const std::vector<double>& row) {
    return std::any_of(row.begin(), row.end() - 1, [](double factor) { return factor != 0; });
  });
}

// Where a component's noise starts in a row.
size_t OffsetOf(NoiseKind kind, const NoiseShape& shape) {
  if (kind == NoiseKind::kLaplace) return shape.normal + shape.uniform;
  return kind == NoiseKind::kUniform ? shape.normal : 0;
}

// Draws one component's noise control by control, and returns the log of the readings' density.
double DrawComponent(const LocalLaw& law, const LocalLaw::Component& component,
                     std::span<const Reading> readings, std::vector<double>& z,
                     RandomEngine& random) {
  double log_density = 0;
  for (size_t i = 0; i < readings.size(); ++i) {
    Marginal marginal{component.noise, component.center[i], component.Scale(i), law.limits[i]};
    for (size_t j = 0; !component.factor.empty() && j < i; ++j)
      marginal.center += component.factor[i][j] * z[j];
    const bool told = !std::isnan(readings[i].value);
    z[i] = 0;
    if (!component.factor.empty() && (!told || marginal.scale == 0))
      z[i] = StandardQuantile(component.noise, OpenFraction(random));
    if (told) log_density += DrawGiven(marginal, readings[i], z[i], random);
  }
  return log_density;
}

}  // namespace

std::vector<double> FreshNoise(const NoiseShape& shape, RandomEngine& random) {
  std::vector<double> row;
  for (const auto& [kind, count] : {std::pair(NoiseKind::kNormal, shape.normal),
                                    {NoiseKind::kUniform, shape.uniform},
                                    {NoiseKind::kLaplace, shape.laplace}}) {
    for (size_t i = 0; i < count; ++i) row.push_back(StandardQuantile(kind, OpenFraction(random)));
  }
  return row;
}

StepNoise InvertLaw(const LocalLaw& law, const NoiseShape& shape, std::span<const Reading> readings,
                    RandomEngine& random) {
  // Where controls are correlated, a later one tells of an earlier one's noise. So several draws
  // are made, and one is kept by its weight.
  constexpr int kCorrelatedDraws = 64;
  const size_t controls = readings.size();
  std::vector<double> z(controls);
  std::vector<double> kept;
  double best = -kInfinity;
  size_t chosen = 0;
  for (size_t k = 0; k < law.components.size(); ++k) {
    const LocalLaw::Component& component = law.components[k];
    const int draws = IsCorrelated(component) ? kCorrelatedDraws : 1;
    for (int draw = 0; component.probability > 0 && draw < draws; ++draw) {
      const double log_density = DrawComponent(law, component, readings, z, random);
      // Gumbel's noise makes the greatest a draw by weight. Among misses, the nearest is wanted.
      const double prior_and_gumbel =
          std::log(component.probability / draws) - std::log(-std::log(OpenFraction(random)));
      const double key =
          log_density + (log_density > LogLikelihoodOfMiss(0) ? prior_and_gumbel : 0);
      if (!kept.empty() && !(key > best)) continue;
      best = key;
      chosen = k;
      kept = z;
    }
  }

  StepNoise noise{FreshNoise(shape, random), std::vector<double>(controls + 1, kNaN)};
  const LocalLaw::Component& component = law.components[chosen];
  for (size_t i = 0; i < component.factor.size(); ++i) {
    noise.row[OffsetOf(component.noise, shape) + i] = kept[i];
    if (component.Scale(i) > 0 && !std::isnan(readings[i].value))
      noise.scores[i] = NormalScore(component.noise, kept[i]);
  }
  if (law.components.size() == 1) return noise;
  double before = 0;
  double total = 0;
  for (size_t k = 0; k < law.components.size(); ++k) {
    total += law.components[k].probability;
    if (k < chosen) before = total;
  }
  const double pick = (before + OpenFraction(random) * component.probability) / total;
  noise.row[shape.normal + shape.uniform - 1] = pick;
  noise.scores.back() = NormalScore(NoiseKind::kUniform, pick);
  return noise;
}

}  // namespace feint
