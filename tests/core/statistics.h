// What the statistical tests measure with. Their seeds are fixed, so they cannot flake; their
// tolerance is four standard errors, so a change of random stream is unlikely to fail them either.
#ifndef FEINT_TESTS_CORE_STATISTICS_H_
#define FEINT_TESTS_CORE_STATISTICS_H_

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "gtest/gtest.h"

namespace feint {

inline constexpr double kSigmas = 4;

class Sample {
 public:
  void Add(double value) { values_.push_back(value); }

  double size() const { return static_cast<double>(values_.size()); }
  double Mean() const { return Average(1, 0); }
  double Variance() const { return Average(2, Mean()) * size() / (size() - 1); }
  double StandardError() const { return std::sqrt(Variance() / size()); }
  double RootMeanSquareError(double truth) const { return std::sqrt(Average(2, truth)); }

  // `known_error` is the standard error of `expected` itself, or its rounding.
  testing::AssertionResult HasMean(double expected, double known_error = 0) const {
    const double tolerance = kSigmas * std::hypot(StandardError(), known_error);
    if (std::abs(Mean() - expected) <= tolerance) return testing::AssertionSuccess();
    return testing::AssertionFailure()
           << "the mean " << Mean() << " is not within " << tolerance << " of " << expected;
  }

  // Kolmogorov's test, at about the same level.
  testing::AssertionResult Follows(const std::function<double(double)>& cdf) const {
    std::vector<double> sorted = values_;
    std::sort(sorted.begin(), sorted.end());
    double gap = 0;
    for (size_t i = 0; i < sorted.size(); ++i) {
      gap = std::max(gap, std::abs(cdf(sorted[i]) - (static_cast<double>(i) + 0.5) / size()));
    }
    if (gap * std::sqrt(size()) < 2.3) return testing::AssertionSuccess();
    return testing::AssertionFailure()
           << "the distributions differ by " << gap << " over " << size();
  }

 private:
  double Average(int power, double about) const {
    double sum = 0;
    for (const double value : values_)
      sum += power == 1 ? value - about : (value - about) * (value - about);
    return sum / size();
  }

  std::vector<double> values_;
};

inline std::function<double(double)> NormalCdf(double mean, double variance) {
  return [=](double x) { return std::erfc((mean - x) / std::sqrt(2 * variance)) / 2; };
}

// The tolerance for a share of `count` trials.
inline double ShareTolerance(double probability, double count) {
  return kSigmas * std::sqrt(probability * (1 - probability) / count);
}

}  // namespace feint

#endif  // FEINT_TESTS_CORE_STATISTICS_H_
