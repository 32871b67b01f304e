#include "core/control/draws.h"

#include <algorithm>
#include <cmath>

#include "core/control/standard_laws.h"
#include "core/control/streams.h"

namespace feint {
namespace {

// Quantiles stay this far inside (0, 1).
constexpr double kLeastFraction = 0x1p-53;

double ClampFraction(double fraction) {
  return std::clamp(fraction, kLeastFraction, 1 - kLeastFraction);
}

// The quantile of a normal law that is truncated to the parameter's bounds.
double TruncatedNormalQuantile(const UncertainParameter& law, double centre, double stddev,
                               double fraction) {
  if (stddev == 0) return centre;
  const double low = StandardNormalCdf((law.min - centre) / stddev);
  const double high = StandardNormalCdf((law.max - centre) / stddev);
  return centre + stddev * NormalQuantile(ClampFraction(std::lerp(low, high, fraction)));
}

}  // namespace

Draws::Draws(const Problem& problem, size_t count, Pairing pairing, StreamKey key)
    : problem_(problem),
      count_(count),
      pairs_(pairing == kMirrored ? count / 2 : 0),
      width_(problem.scenario->world.size()),
      key_(key),
      fractions_(count) {}

double Draws::NextFraction() { return RandomFraction(key_, fractions_used_++); }

// Fills `fractions_` for one noise. The first draw of each pair takes one stratum of (0, 0.5), its
// partner takes the mirror image, and a coin toss may swap them. The unpaired draws then take one
// stratum of (0, 1) each. Strata are shuffled as they are filled (Fisher and Yates).
void Draws::Stratify() {
  const auto spread_over = [&](std::span<double> fractions, double range) {
    for (size_t i = 0; i < fractions.size(); ++i) {
      const auto other = static_cast<size_t>(NextFraction() * static_cast<double>(i + 1));
      fractions[i] = fractions[other];
      fractions[other] = ClampFraction(range * (static_cast<double>(i) + NextFraction()) /
                                       static_cast<double>(fractions.size()));
    }
  };
  const std::span<double> all(fractions_);
  spread_over(all.first(pairs_), 0.5);
  for (size_t i = 0; i < pairs_; ++i) {
    all[pairs_ + i] = 1 - all[i];
    if (NextFraction() < 0.5) std::swap(all[i], all[pairs_ + i]);
  }
  spread_over(all.subspan(2 * pairs_), 1);
}

void Draws::AddStep() {
  const CompiledScenario& scenario = *problem_.scenario;
  std::vector<double> rows = steps_.empty() ? std::vector<double>(count_ * width_) : steps_.back();
  size_t column = 0;
  const auto fill_column = [&](const auto& value_at) {
    Stratify();
    for (size_t draw = 0; draw < count_; ++draw) {
      double& value = rows[draw * width_ + column];
      value = value_at(fractions_[draw], value);
    }
  };
  const NoiseShape shape = scenario.disturbance_noise.shape();
  for (; column < shape.size(); ++column) {
    const NoiseKind kind = KindOfNoise(shape, column);
    fill_column(
        [&](double fraction, double /*before*/) { return StandardQuantile(kind, fraction); });
  }
  for (; column < width_; ++column) {
    const UncertainParameter& law = scenario.uncertain[column - shape.size()];
    const double stddev = problem_.parameter_stddevs[column - shape.size()];
    if (!steps_.empty() && law.drift == 0) continue;
    fill_column([&](double fraction, double before) {
      const double value =
          steps_.empty()
              ? TruncatedNormalQuantile(law, problem_.parameters[law.index], stddev, fraction)
              : before + law.drift * NormalQuantile(fraction);
      return std::clamp(value, law.min, law.max);
    });
  }
  steps_.push_back(std::move(rows));
}

std::span<const double> Draws::Row(size_t draw, int steps) {
  while (std::ssize(steps_) <= steps) AddStep();
  return std::span(steps_[steps]).subspan(draw * width_, width_);
}

World WorldOf(std::shared_ptr<Draws> draws, size_t draw) {
  return [draws = std::move(draws), draw](int steps) { return draws->Row(draw, steps); };
}

World RealWorld(const Problem& problem) {
  const StreamKey key = StreamOf(problem, 0, StreamPurpose::kPlant);
  return WorldOf(std::make_shared<Draws>(problem, 1, Draws::kUnpaired, key), 0);
}

}  // namespace feint
