#include "core/supervisor/logs/distributions.h"

#include <cmath>

#include "core/supervisor/logs/log_noise.h"
#include "gtest/gtest.h"

namespace feint {
namespace {

// The critical values are those of any statistical table.
TEST(Distributions, MatchTheTables) {
  EXPECT_NEAR(NormalQuantile(0.975), 1.959964, 1e-6);
  for (const double p : {1e-200, 1e-9, 0.3, 0.5})
    EXPECT_NEAR(StandardNormalCdf(NormalQuantile(p)) / p, 1, 1e-9);
  EXPECT_NEAR(ChiSquareAbove(3.841459, 1), 0.05, 1e-7);
  EXPECT_NEAR(ChiSquareAbove(11.0705, 5), 0.05, 1e-6);
  EXPECT_NEAR(ChiSquareAbove(135.8067, 100), 0.01, 1e-6);
  EXPECT_NEAR(ChiSquareBelow(3.940299, 10), 0.05, 1e-7);
  EXPECT_NEAR(ChiSquareBelow(0.114832, 3), 0.01, 1e-7);
  EXPECT_NEAR(ChiSquareAbove(200, 2) / std::exp(-100), 1, 1e-12);
  EXPECT_NEAR(ChiSquareAbove(1e6 + 1.644854 * std::sqrt(2e6), 1'000'000), 0.05, 2e-4);
  EXPECT_NEAR(StudentBeyond(12.7062, 1), 0.05, 1e-6);
  EXPECT_NEAR(StudentBeyond(-2.570582, 5), 0.05, 1e-6);
  EXPECT_NEAR(StudentBeyond(3.169273, 10), 0.01, 1e-6);
}

TEST(Rounding, IsReadFromTheDigits) {
  const auto rounding = [](std::vector<double> values) { return RoundingOf(values); };
  EXPECT_DOUBLE_EQ(rounding({0.524, -12.5, 0}), 1e-3);
  EXPECT_DOUBLE_EQ(rounding({1, -1, 1}), 0.01);
  EXPECT_DOUBLE_EQ(rounding({0.1, 0.2, 0.4, 0.5, 1.1, 1.3, 2, 7.5}), 0.1);
  EXPECT_DOUBLE_EQ(rounding({123.4, 1.234, 0.001234, 5, 6, 7, 8, 9}), 0.1);
  EXPECT_NEAR(rounding({0.1F, 100.3F}), 1.2e-5, 1e-6);
  EXPECT_LT(rounding({1.0 / 3}), 1e-15);
}

}  // namespace
}  // namespace feint
