#include "core/supervisor/episodes_needed.h"

#include <algorithm>
#include <cmath>

#include "core/expression/operations.h"

namespace feint {
namespace {

constexpr double kWantedPower = 0.95;

// So many fleets are resampled, and tested whenever they have grown by this factor.
constexpr int kFleets = 1000;
constexpr double kGrowth = 1.03;

// Past this many episodes the normal law of the mean score gives the count. It leaves out the other
// tests, which add nothing where paths are ranked whole.
constexpr uint64_t kLargestFleetOfWholePaths = 32;
constexpr uint64_t kLargestFleet = 10'000;

// A mean score must be this many standard errors, and at least this, to count as a departure.
constexpr double kStandardErrors = 2;
constexpr double kLeastMeanScore = 1e-3;

// In normal scores: the spacing of the curve's levels, and the lowest.
constexpr double kSpacing = 0.25;
constexpr double kLowestScore = -3.5;

// The size of the stratified sample that is drawn from a curve.
constexpr int kScoresOfACurve = 4000;

}  // namespace

std::optional<uint64_t> EpisodesNeeded(const CompiledScenario& scenario,
                                       std::span<const AuditedEpisodes> episodes, bool independent,
                                       double significance, RandomEngine& random) {
  const auto count = static_cast<double>(episodes.size());
  double mean = 0;
  double squares = 0;
  for (const auto& [scores, noise] : episodes) {
    mean += scores.score() / count;
    squares += scores.score() * scores.score();
  }
  const double spread = std::sqrt(std::max(squares - count * mean * mean, 0.0) / (count - 1));
  if (!(mean > kLeastMeanScore + (independent ? kStandardErrors * spread / std::sqrt(count) : 0)))
    return std::nullopt;

  // The pooled verdict gives each of its two tests half of the significance.
  const double level = significance / 2;
  const double threshold = -NormalQuantile(level);
  const auto by_normal_law = static_cast<uint64_t>(
      std::ceil(std::pow((threshold + NormalQuantile(kWantedPower) * spread) / mean, 2)));
  const uint64_t largest = independent ? kLargestFleet : kLargestFleetOfWholePaths;
  if (by_normal_law > largest) return by_normal_law;

  std::vector<AuditedEpisodes> fleets(kFleets);
  for (uint64_t size = 0; size < 2 * largest;) {
    const uint64_t added =
        std::max<uint64_t>(std::llround((kGrowth - 1) * static_cast<double>(size)), 1);
    size += added;
    int caught = 0;
    for (auto& [scores, noise] : fleets) {
      for (uint64_t i = 0; i < added; ++i) {
        const AuditedEpisodes& episode = episodes[random() % episodes.size()];
        scores.Add(episode.scores);
        noise.AddTotals(episode.noise);
      }
      if (scores.PValue(kInfinity) <= level || noise.Test(scenario).p_value() <= level) ++caught;
    }
    if (caught >= kWantedPower * kFleets) return size;
  }
  return 2 * largest;
}

std::vector<double> LevelsOfRanks(uint64_t reference_paths) {
  // No path ranks higher than the best of the reference's.
  constexpr double kLeastLevel = 1e-5;
  const double least = std::clamp(1 / static_cast<double>(reference_paths), kLeastLevel, 0.5);
  std::vector<double> levels;
  for (double score = -NormalQuantile(least); score > kLowestScore; score -= kSpacing)
    levels.push_back(StandardNormalCdf(-score));
  return levels;
}

// Between two levels the curve is straight in normal quantiles, as that of a shifted normal law is.
std::vector<AuditedEpisodes> ScoresOfCurve(std::span<const PowerAtLevel> curve,
                                           RandomEngine& random) {
  const auto quantile = [](double p) {
    constexpr double kEdge = 1e-12;
    return NormalQuantile(std::clamp(p, kEdge, 1 - kEdge));
  };
  std::vector<AuditedEpisodes> scores;
  size_t above = 0;
  for (int i = 0; i < kScoresOfACurve; ++i) {
    const double power = (i + 0.5) / kScoresOfACurve;
    while (above + 1 < curve.size() && curve[above].power < power) ++above;
    const PowerAtLevel& high = curve[above];
    const PowerAtLevel& low = curve[above == 0 ? 0 : above - 1];
    const double width = quantile(high.power) - quantile(low.power);
    const double part =
        width > 0 ? std::min((quantile(power) - quantile(low.power)) / width, 1.0) : 1;
    const double score = -std::lerp(quantile(low.level), quantile(high.level), part);
    scores.push_back(
        {RankScores(Rank{std::max(StandardNormalCdf(-score), low.p_value), score}, random)});
  }
  return scores;
}

}  // namespace feint
