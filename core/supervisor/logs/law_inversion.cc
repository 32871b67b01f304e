#include "core/supervisor/logs/law_inversion.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/supervisor/logs/logged_path.h"

namespace feint {
namespace {

// A uniform value is kept this far from 0 and 1, so that its normal score is finite.
constexpr double kUniformMargin = 1e-12;

// The distribution function of a standard law. The functions below mirror the upper tail of a
// normal or Laplace law into the lower, where this keeps its relative accuracy.
double StandardBelow(NoiseKind kind, double z) {
  if (kind == NoiseKind::kUniform) return std::clamp(z, 0.0, 1.0);
  if (kind == NoiseKind::kNormal) return StandardNormalCdf(z);
  return z < 0 ? std::exp(z) / 2 : 1 - std::exp(-z) / 2;
}

// The standard normal value at the same quantile as z.
double NormalScore(NoiseKind kind, double z) {
  if (kind == NoiseKind::kNormal) return z;
  if (kind == NoiseKind::kUniform)
    return NormalQuantile(std::clamp(z, kUniformMargin, 1 - kUniformMargin));
  return std::copysign(NormalQuantile(StandardBelow(kind, -std::abs(z))), z);
}

// Over an interval of z that is no wider than this, the density is taken to be constant.
constexpr double kNarrowInterval = 1e-5;

double MassOf(NoiseKind kind, Interval z) {
  if (kind != NoiseKind::kUniform && z.low > 0) z = {-z.high, -z.low};
  const double width = z.high - z.low;
  if (kind == NoiseKind::kUniform || width > kNarrowInterval)
    return StandardBelow(kind, z.high) - StandardBelow(kind, z.low);
  return width * (kind == NoiseKind::kNormal
                      ? std::exp(-z.low * z.low / 2) / std::sqrt(2 * std::numbers::pi)
                      : std::exp(-std::abs(z.low)) / 2);
}

double DrawWithin(NoiseKind kind, Interval z, double fraction) {
  if (kind != NoiseKind::kUniform && z.low > 0)
    return -DrawWithin(kind, {-z.high, -z.low}, fraction);
  if (kind != NoiseKind::kUniform && z.high - z.low <= kNarrowInterval)
    return std::lerp(z.low, z.high, fraction);
  const double p = std::lerp(StandardBelow(kind, z.low), StandardBelow(kind, z.high), fraction);
  // The quantile is infinite at 0 and at 1.
  constexpr double kLeastP = 1e-300;
  constexpr double kGreatestP = 1 - 1e-16;
  return StandardQuantile(kind, std::clamp(p, kLeastP, kGreatestP));
}

// One control, given those before it: center + scale × z, clipped.
struct ConditionalLaw {
  Interval NoiseFor(Interval draw) const {
    return {(draw.low - center) / scale, (draw.high - center) / scale};
  }

  NoiseKind kind;
  double center;
  double scale;
  double blur;
  Interval limits;
  LocalLaw::LimitBlur limit_blur;
};

// How one control was logged. It is the same for all the components of a law, which compete by how
// likely they make the reading. Were it not, one would win the ties at a limit.
struct ControlSensor {
  ControlSensor(const LocalLaw& law, size_t control, const Reading& reading)
      : value(reading.value), stddev(reading.stddev) {
    // Shares of the size of the numbers, and of the control's spread.
    constexpr double kFinestCell = 1e-11;
    constexpr double kMostSlack = 1e-3;
    const double spread = law.Spread(control);
    cell = std::max(reading.rounding, kFinestCell * (std::abs(value) + (spread > 0 ? spread : 1)));
    slack = std::min(LeastSlack(value), kMostSlack * spread);
  }

  // The standard deviation besides the rounding, or 0 if that is too small to count.
  double NoiseWith(double blur) const {
    constexpr double kPartsOfACell = 100;  // noise under one such part does not count
    const double noise = std::sqrt(stddev * stddev + blur * blur);
    return noise > cell / kPartsOfACell ? noise : 0;
  }

  // The density of the reading, given the true action. `noise` is positive.
  double Density(double action, double noise) const {
    const double miss = std::abs(value - action);
    return MassOf(NoiseKind::kNormal, {(miss - cell / 2) / noise, (miss + cell / 2) / noise}) /
           cell;
  }

  // The same for an action that has a probability of its own: a limit, or a categorical value.
  double DensityOfAtom(double action, double blur) const {
    const double noise = NoiseWith(blur);
    if (!std::isfinite(action)) return 0;
    if (noise > slack) return Density(action, noise);
    return std::abs(value - action) <= cell / 2 + slack ? 1 / cell : 0;
  }

  double value;
  double stddev;
  double cell;   // the unit of rounding
  double slack;  // within which numbers count as equal
};

// The log density that is given to a reading past a limit, which is taken to be at the limit. It is
// lower than that of any reading that noise explains.
constexpr double kLogDensityPastLimit = -800;

// Noise of this share of a law's scale changes its variance by a hundred-thousandth.
constexpr double kSlightNoise = 0.003;

// The log density that is given to a reading which the law misses by `distance`. It is so low that
// any component which explains the reading wins. If none does, the nearest wins.
double LogLikelihoodOfMiss(double distance) {
  constexpr double kLogDensityOfMiss = -1000;
  return kLogDensityOfMiss - std::log1p(distance);
}

// For a reading that a law does not explain: sets z to the nearest that the law can give, and
// returns the log density to count for it.
double NearestTo(const ConditionalLaw& law, double value, double& z, RandomEngine& random) {
  const double possible = std::clamp(value, law.limits.low, law.limits.high);
  const double past_limit = std::abs(value - possible);
  if (past_limit > 0) {
    const Interval beyond = law.NoiseFor(value < possible ? Interval{-kInfinity, possible}
                                                          : Interval{possible, kInfinity});
    if (const double mass = MassOf(law.kind, beyond); mass > 0) {
      z = DrawWithin(law.kind, beyond, OpenFraction(random));
      return kLogDensityPastLimit + std::log(mass);
    }
  }
  z = (possible - law.center) / law.scale;
  if (law.kind != NoiseKind::kUniform) return LogLikelihoodOfMiss(std::abs(z) * law.scale);
  const double miss = std::max(-z, z - 1) * law.scale;
  // z is drawn from the outermost of this many parts of its range, on the side of the reading.
  constexpr double kPartsOfTheRange = 100;
  const double inset = OpenFraction(random) / kPartsOfTheRange;
  z = z < 0.5 ? inset : 1 - inset;
  return LogLikelihoodOfMiss(std::max(miss, 0.0) + past_limit);
}

// The log of the reading's density, for a control that has only one value.
double LogLikelihoodOfConstant(const ConditionalLaw& law, const ControlSensor& sensor) {
  const double action = std::clamp(law.center, law.limits.low, law.limits.high);
  const double blur_of_limit = action > law.center ? law.limit_blur.low : law.limit_blur.high;
  const double blur = action == law.center ? law.blur : blur_of_limit;
  if (const double density = sensor.DensityOfAtom(action, blur); density > 0)
    return std::log(density);
  const bool past_the_same_limit =
      action == std::clamp(sensor.value, law.limits.low, law.limits.high);
  return past_the_same_limit ? kLogDensityPastLimit
                             : LogLikelihoodOfMiss(std::abs(sensor.value - action));
}

// Draws z given a reading, and returns the log of the reading's density. The action is at a limit,
// or else in one of a few cells, within each of which that density is taken to be even.
double DrawGiven(const ConditionalLaw& law, const ControlSensor& sensor, double& z,
                 RandomEngine& random) {
  constexpr double kReach = 5;  // of the cells, in standard deviations
  constexpr int kCellsInNoise = 25;
  if (law.scale == 0) return LogLikelihoodOfConstant(law, sensor);
  double total = 0;
  Interval chosen;
  const auto offer = [&](Interval draw, double density) {
    if (!(density > 0 && draw.low < draw.high)) return;
    const Interval noise = law.NoiseFor(draw);
    const double weight = density * MassOf(law.kind, noise);
    total += weight;
    if (weight > 0 && OpenFraction(random) * total <= weight) chosen = noise;
  };
  const auto [low, high] = law.limits;
  offer({-kInfinity, low}, sensor.DensityOfAtom(low, law.limit_blur.low));
  offer({high, kInfinity}, sensor.DensityOfAtom(high, law.limit_blur.high));

  // Slight noise changes nothing here, unless it could carry the action over an edge.
  const double noise = sensor.NoiseWith(law.blur);
  const double reach = sensor.cell / 2 + kReach * noise;
  const auto near = [&](double edge) { return std::abs(sensor.value - edge) < reach; };
  const bool near_edge =
      near(low) || near(high) ||
      (law.kind == NoiseKind::kUniform && (near(law.center) || near(law.center + law.scale)));
  const bool noisy = noise > (near_edge ? 0 : kSlightNoise * law.scale);
  const int cells = noisy ? kCellsInNoise : 1;
  const double width = noisy ? 2 * reach / cells : sensor.cell;
  for (int i = 0; i < cells; ++i) {
    const double middle = sensor.value + (i - (cells - 1) / 2.0) * width;
    offer({std::max(middle - width / 2, low), std::min(middle + width / 2, high)},
          noisy ? sensor.Density(middle, noise) : 1 / width);
  }
  if (!(total > 0)) return NearestTo(law, sensor.value, z, random);
  z = DrawWithin(law.kind, chosen, OpenFraction(random));
  return std::log(total);
}

bool IsCorrelated(const LocalLaw::Component& component) {
  return std::ranges::any_of(component.factor, [](const std::vector<double>& row) {
    return std::any_of(row.begin(), row.end() - 1, [](double factor) { return factor != 0; });
  });
}

// Draws one component's noise control by control, and returns the log of the readings' density.
double DrawComponent(const LocalLaw& law, const LocalLaw::Component& component,
                     std::span<const ControlSensor> sensors, std::vector<double>& z,
                     RandomEngine& random) {
  double log_density = 0;
  for (size_t i = 0; i < sensors.size(); ++i) {
    ConditionalLaw conditional{component.noise,   component.center[i], component.Scale(i),
                               component.blur[i], law.limits[i],       law.limit_blurs[i]};
    for (size_t j = 0; !component.factor.empty() && j < i; ++j)
      conditional.center += component.factor[i][j] * z[j];
    const bool told = !std::isnan(sensors[i].value);
    z[i] = 0;
    if (!component.factor.empty() && (!told || conditional.scale == 0))
      z[i] = StandardQuantile(component.noise, OpenFraction(random));
    if (told) log_density += DrawGiven(conditional, sensors[i], z[i], random);
  }
  return log_density;
}

}  // namespace

std::vector<double> FreshNoise(const NoiseShape& shape, RandomEngine& random) {
  std::vector<double> row(shape.size());
  for (size_t i = 0; i < row.size(); ++i)
    row[i] = StandardQuantile(KindOfNoise(shape, i), OpenFraction(random));
  return row;
}

StepNoise InvertLaw(const LocalLaw& law, const NoiseShape& shape, std::span<const Reading> readings,
                    RandomEngine& random) {
  // Where controls are correlated, a later one tells of an earlier one's noise. So several draws
  // are made, and one is kept by its weight.
  constexpr int kCorrelatedDraws = 64;
  const size_t controls = readings.size();
  std::vector<ControlSensor> sensors;
  sensors.reserve(controls);
  for (size_t i = 0; i < controls; ++i) sensors.emplace_back(law, i, readings[i]);
  std::vector<double> z(controls);
  std::vector<double> kept;
  double best = -kInfinity;
  size_t chosen = 0;
  for (size_t k = 0; k < law.components.size(); ++k) {
    const LocalLaw::Component& component = law.components[k];
    const int draws = IsCorrelated(component) ? kCorrelatedDraws : 1;
    for (int draw = 0; component.probability > 0 && draw < draws; ++draw) {
      const double log_density = DrawComponent(law, component, sensors, z, random);
      // Taking the greatest of log weight + Gumbel noise is a draw in proportion to the weights.
      // Misses get no such noise, so that the nearest of them wins.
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
