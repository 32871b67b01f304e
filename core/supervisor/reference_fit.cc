#include "core/supervisor/reference_fit.h"

#include <numbers>

#include "absl/strings/str_cat.h"

namespace feint {
namespace {

// The mean, and the slowest cosines along the path.
constexpr int kTrends = 3;

// Tests the scores' variance, their largest value and their correlation from step to step. Each
// test allows for what sensor noise may have changed.
void TestMoments(const PooledNoise::Sums& sums, const std::string& name, Finding& finding) {
  const double most_variance = 1 + sums.VarianceTolerance();
  const double wide = ChiSquareAbove(sums.squares / most_variance, sums.count);
  const double narrow =
      sums.smoothed ? 1 : ChiSquareBelow(sums.squares * most_variance, sums.count);
  finding.Add(2 * std::min(wide, narrow), [&] {
    return absl::StrCat(name, wide < narrow ? " strays farther" : " varies less",
                        " than the reference's");
  });
  finding.Add(
      static_cast<double>(sums.count) * NormalBeyond(sums.largest / std::sqrt(most_variance)),
      [&] { return name + " has an outlier"; });
  if (!(sums.lagged_weight > 0) || (sums.smoothed && sums.lagged > 0)) return;
  const double excess =
      std::max(std::abs(sums.lagged) - sums.VarianceTolerance() / 2 * sums.lagged_weight, 0.0);
  finding.Add(NormalBeyond(excess / std::sqrt(most_variance * sums.lagged_weight)),
              [&] { return name + " is correlated from step to step"; });
}

}  // namespace

void PooledNoise::Sums::Add(double score, double previous, const RecoveredNoise& noise,
                            size_t index) {
  ++count;
  sum += score;
  squares += score * score;
  largest = std::max(largest, std::abs(score));
  variance_tolerance_sum += noise.variance_tolerance[index];
  mean_tolerance_sum += noise.mean_tolerance[index];
  smoothed = smoothed || noise.smoothed;
  if (std::isnan(previous)) return;
  lagged += score * previous;
  lagged_weight += previous * previous;
}

double PooledNoise::Sums::BeyondTolerances(double energy) const {
  const double length =
      std::sqrt(energy) - mean_tolerance_sum / std::sqrt(static_cast<double>(count));
  return length > 0 ? length * length / (1 + VarianceTolerance()) : 0;
}

Finding TestAgainstReference(const CompiledScenario& scenario, const RecoveredNoise& noise) {
  Finding finding;
  for (size_t index = 0; index < noise.variance_tolerance.size(); ++index) {
    std::vector<double> scores;
    PooledNoise::Sums sums;
    for (const StepNoise& step : noise.steps) {
      if (std::isnan(step.scores[index])) continue;
      sums.Add(step.scores[index], scores.empty() ? kNaN : scores.back(), noise, index);
      scores.push_back(step.scores[index]);
    }
    if (scores.empty()) continue;
    const std::string name = NameOfScore(scenario, index);
    const auto count = static_cast<double>(scores.size());
    const int trends = static_cast<int>(std::min<double>(kTrends, count));
    double energy = 0;
    for (int k = 0; k < trends; ++k) {
      double projection = 0;
      for (size_t t = 0; t < scores.size(); ++t) {
        projection +=
            scores[t] * std::cos(std::numbers::pi * k * (static_cast<double>(t) + 0.5) / count);
      }
      energy += projection * projection * (k == 0 ? 1 : 2) / count;
    }
    finding.Add(ChiSquareAbove(sums.BeyondTolerances(energy), trends),
                [&] { return name + " is biased"; });
    TestMoments(sums, name, finding);
  }
  return finding;
}

void PooledNoise::Add(const RecoveredNoise& noise, int first_step) {
  sums_.resize(noise.variance_tolerance.size());
  by_step_.resize(noise.variance_tolerance.size());
  for (size_t index = 0; index < sums_.size(); ++index) {
    double previous = kNaN;
    for (size_t t = 0; t < noise.steps.size(); ++t) {
      const double score = noise.steps[t].scores[index];
      if (std::isnan(score)) continue;
      sums_[index].Add(score, previous, noise, index);
      previous = score;
      StepSum& at = by_step_[index][first_step + static_cast<int>(t)];
      at = {at.count + 1, at.sum + score};
    }
  }
}

void PooledNoise::AddTotals(const PooledNoise& other) {
  sums_.resize(std::max(sums_.size(), other.sums_.size()));
  by_step_.resize(sums_.size());
  for (size_t index = 0; index < other.sums_.size(); ++index) {
    Sums& to = sums_[index];
    const Sums& from = other.sums_[index];
    to.count += from.count;
    to.sum += from.sum;
    to.squares += from.squares;
    to.largest = std::max(to.largest, from.largest);
    to.lagged += from.lagged;
    to.lagged_weight += from.lagged_weight;
    to.variance_tolerance_sum += from.variance_tolerance_sum;
    to.mean_tolerance_sum += from.mean_tolerance_sum;
    to.smoothed = to.smoothed || from.smoothed;
  }
}

Finding PooledNoise::Test(const CompiledScenario& scenario) const {
  Finding finding;
  for (size_t index = 0; index < sums_.size(); ++index) {
    const Sums& sums = sums_[index];
    if (sums.count == 0) continue;
    const std::string name = NameOfScore(scenario, index);
    double energy = 0;
    for (const auto& [step, at] : by_step_[index]) energy += at.sum * at.sum / at.count;
    finding.Add(
        energy > 0 ? ChiSquareAbove(sums.BeyondTolerances(energy), std::ssize(by_step_[index])) : 1,
        [&] { return name + " is biased at some steps"; });
    const double energy_of_mean = sums.sum * sums.sum / static_cast<double>(sums.count);
    finding.Add(NormalBeyond(std::sqrt(sums.BeyondTolerances(energy_of_mean))),
                [&] { return name + " is biased"; });
    TestMoments(sums, name, finding);
  }
  return finding;
}

}  // namespace feint
