#include "core/supervisor/completion/guided_draw.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "feint/host/limits.h"

namespace feint {
namespace {

using Eigen::Index;

constexpr double kLogOfRootTwoPi = 0.9189385332046727;

// Past this many standard deviations, the normal law's tail is taken for an exponential one.
constexpr double kFarTail = 25;

// A uniform or Laplace law is given at least this curvature, so that its pieces are normal ones.
constexpr double kLeastPrecision = 1e-4;

// exp(constant + linear z - precision z² / 2)
struct GaussianFactor {
  double LogAt(double z) const { return constant + (linear - precision * z / 2) * z; }

  double constant;
  double linear;
  double precision;
};

// A GaussianFactor between two bounds. A range in the upper tail is mirrored into the lower, where
// the normal distribution function keeps its relative accuracy.
class TruncatedGaussian {
 public:
  TruncatedGaussian(const GaussianFactor& factor, Interval range)
      : mean_(factor.linear / factor.precision),
        unit_(1 / std::sqrt(factor.precision)),
        low_((range.low - mean_) / unit_),
        high_((range.high - mean_) / unit_) {
    if (!(low_ < high_)) return;
    log_mass_ = factor.LogAt(mean_) + std::log(unit_);
    if (low_ > 0) {
      const Interval mirrored{-high_, -low_};
      low_ = mirrored.low;
      high_ = mirrored.high;
      unit_ = -unit_;
    }
    if (high_ < -kFarTail) {
      share_ = -std::expm1(high_ * (high_ - low_));
      log_mass_ += std::log(share_ / -high_) - high_ * high_ / 2;
    } else {
      below_ = StandardNormalCdf(low_);
      share_ = StandardNormalCdf(high_) - below_;
      log_mass_ += std::log(share_) + kLogOfRootTwoPi;
    }
  }

  double log_mass() const { return log_mass_; }

  double Draw(double fraction) const {
    const double z = high_ < -kFarTail ? high_ - std::log1p(-fraction * share_) / high_
                                       : NormalQuantile(below_ + fraction * share_);
    return mean_ + unit_ * std::clamp(z, low_, high_);
  }

 private:
  double mean_;
  double unit_;
  double low_;
  double high_;
  double below_ = 0;
  double share_ = 0;
  double log_mass_ = -kInfinity;
};

// Keeps one of several offers, with a chance in proportion to its weight (reservoir sampling).
class WeightedChoice {
 public:
  // Whether this offer replaces the one that has been kept so far.
  bool Accepts(double log_weight, RandomEngine& random) {
    if (!(log_weight > -kInfinity)) return false;
    if (total_ == 0 || log_weight > log_greatest_) {
      total_ = total_ == 0 ? 0 : total_ * std::exp(log_greatest_ - log_weight);
      log_greatest_ = log_weight;
    }
    const double weight = std::exp(log_weight - log_greatest_);
    total_ += weight;
    return weight == total_ || OpenFraction(random) * total_ < weight;
  }

  double log_total() const { return log_greatest_ + std::log(total_); }

 private:
  double log_greatest_ = 0;
  double total_ = 0;
};

// Offers the part of a standard law that lies in `range`, times `factor`. Draws z from it if it is
// accepted.
void OfferRange(NoiseKind kind, Interval range, const GaussianFactor& factor,
                WeightedChoice& choice, double& z, RandomEngine& random) {
  const auto offer = [&](const GaussianFactor& density, Interval support) {
    const TruncatedGaussian piece(
        {factor.constant + density.constant, factor.linear + density.linear,
         std::max(factor.precision + density.precision, kLeastPrecision)},
        {std::max(range.low, support.low), std::min(range.high, support.high)});
    if (choice.Accepts(piece.log_mass(), random)) z = piece.Draw(OpenFraction(random));
  };
  if (kind == NoiseKind::kNormal) return offer({-kLogOfRootTwoPi, 0, 1}, {});
  if (kind == NoiseKind::kUniform) return offer({0, 0, 0}, {0, 1});
  offer({-std::numbers::ln2, 1, 0}, {-kInfinity, 0});
  offer({-std::numbers::ln2, -1, 0}, {0, kInfinity});
}

// The likelihood of an entry of the noise, given those before it.
GaussianFactor LikelihoodOf(Index entry, const Guide& guide) {
  const double own = guide.root(entry, entry);
  const double rest =
      guide.target[entry] - guide.root.col(entry).head(entry).dot(guide.noise.head(entry));
  return {-rest * rest / 2, own * rest, std::max(own * own - 1, 0.0)};
}

struct ComponentDraw {
  double log_mass = 0;        // of the component times the likelihoods
  double log_likelihood = 0;  // of what was drawn
};

ComponentDraw DrawComponent(const LocalLaw& law, const LocalLaw::Component& part, Index first,
                            Guide& guide, RandomEngine& random) {
  ComponentDraw draw{std::log(part.probability)};
  std::array<double, limits::kControls> z = {};
  for (size_t i = 0; i < part.center.size(); ++i) {
    const Index entry = first + static_cast<Index>(i);
    const GaussianFactor likelihood = LikelihoodOf(entry, guide);
    const double per_value = guide.units(entry, entry) > 0 ? 1 / guide.units(entry, entry) : 0;
    const double origin =
        guide.origin[entry] + guide.units.row(entry).head(entry).dot(guide.noise.head(entry));
    const auto noise_of = [&](double value) { return (value - origin) * per_value; };
    const auto [low, high] = law.limits[i];
    const double scale = part.Scale(i);
    double center = part.center[i];
    for (size_t j = 0; !part.factor.empty() && j < i; ++j) center += part.factor[i][j] * z[j];

    if (scale > 0) {
      const Interval free{(low - center) / scale, (high - center) / scale};
      const double at = noise_of(center);
      const double slope = scale * per_value;
      WeightedChoice choice;
      OfferRange(part.noise, free,
                 {likelihood.LogAt(at), (likelihood.linear - likelihood.precision * at) * slope,
                  likelihood.precision * slope * slope},
                 choice, z[i], random);
      for (const auto& [limit, beyond] : {std::pair(low, Interval{-kInfinity, free.low}),
                                          std::pair(high, Interval{free.high, kInfinity})}) {
        if (std::isfinite(limit)) {
          OfferRange(part.noise, beyond, {likelihood.LogAt(noise_of(limit)), 0, 0}, choice, z[i],
                     random);
        }
      }
      draw.log_mass += choice.log_total();
    } else if (!part.factor.empty()) {
      z[i] = StandardQuantile(part.noise, OpenFraction(random));
    }
    guide.values[entry] = std::min(std::max(center + scale * z[i], low), high);
    guide.noise[entry] = noise_of(guide.values[entry]);
    const double log_likelihood = likelihood.LogAt(guide.noise[entry]);
    draw.log_likelihood += log_likelihood;
    if (!(scale > 0)) draw.log_mass += log_likelihood;
  }
  return draw;
}

}  // namespace

double DrawInputs(const LocalLaw& law, Index first, Guide& guide, RandomEngine& random) {
  const auto count = std::ssize(law.limits);
  Eigen::Matrix<double, Eigen::Dynamic, 2, 0, limits::kControls, 2> kept(count, 2);
  double log_likelihood = kNaN;
  WeightedChoice choice;
  for (const LocalLaw::Component& part : law.components) {
    if (!(part.probability > 0)) continue;
    const ComponentDraw draw = DrawComponent(law, part, first, guide, random);
    if (!choice.Accepts(draw.log_mass, random)) continue;
    log_likelihood = draw.log_likelihood;
    kept << guide.values.segment(first, count), guide.noise.segment(first, count);
  }
  if (std::isnan(log_likelihood)) return kNaN;
  guide.values.segment(first, count) = kept.col(0);
  guide.noise.segment(first, count) = kept.col(1);
  return choice.log_total() - log_likelihood;
}

double DrawNormalNoise(Index entry, Guide& guide, RandomEngine& random) {
  const GaussianFactor likelihood = LikelihoodOf(entry, guide);
  const double root = guide.root(entry, entry);
  const double z = NormalQuantile(OpenFraction(random));
  const double noise = (likelihood.linear / root + z) / root;
  guide.noise[entry] = noise;
  return (z * z - noise * noise) / 2 - std::log(root);
}

}  // namespace feint
