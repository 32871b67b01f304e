#include "core/kernel/noise.h"

#include <cmath>

#include "tests/core/every_target.h"
#include "tests/core/statistics.h"

namespace feint {
namespace {

// values[step × shape.size() + i][path]
using Draws = std::vector<std::vector<float>>;

Draws DrawPaths(const StreamKey& key, const NoiseShape& shape, int steps, size_t blocks) {
  Draws draws(steps * shape.size());
  std::vector<Lanes<float>> lanes(shape.size());
  std::vector<float*> out(lanes.size());
  for (size_t i = 0; i < out.size(); ++i) out[i] = lanes[i].data();
  NoiseStreams streams;
  for (size_t block = 0; block < blocks; ++block) {
    streams.Start(key, block * kBlock, kBlock);
    for (auto column = draws.begin(); column != draws.end();) {
      streams.Draw(shape, kBlock, out.data());
      for (const Lanes<float>& values : lanes) {
        column->insert(column->end(), values.begin(), values.end());
        ++column;
      }
    }
  }
  return draws;
}

// Standard normals that are independent have uncorrelated values, and uncorrelated squares.
testing::AssertionResult LookIndependent(const float* a, const float* b, size_t count) {
  double values = 0;
  double squares = 0;
  for (size_t i = 0; i < count; ++i) {
    values += a[i] * b[i];
    squares += (a[i] * a[i] - 1) * (b[i] * b[i] - 1) / 2;
  }
  const double scale = std::sqrt(static_cast<double>(count));
  if (std::max(std::abs(values), std::abs(squares)) < kSigmas * scale)
    return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << values / scale << " and " << squares / scale << " standard errors";
}

class Noise : public EveryTarget {};
FEINT_ON_EVERY_TARGET(Noise);

TEST_P(Noise, StreamsStartFromTheCiphersKnownAnswer) {
  NoiseStreams streams;
  streams.Start(StreamKey{}, 0, 1);
  const uint32_t known[] = {0x9c6ca96a, 0xe17eae66, 0xfc10ecd4, 0x5256a7d8};
  for (size_t i = 0; i < 4; ++i) EXPECT_EQ(streams.words[i][0], known[i]);
}

TEST_P(Noise, NormalsHaveTheRightMomentsAndTails) {
  const double limits[] = {1, 2, 3, 4, 4.5};
  double powers[4] = {};
  double above[5] = {};
  double below[5] = {};
  double count = 0;
  for (const auto& column : DrawPaths({.seed = 1}, {.normal = 3}, 4, 1000)) {
    const float* values = column.data();
    for (size_t i = 0, size = column.size(); i < size; ++i, ++count) {
      const double z = values[i];
      double power = 1;
      for (double& sum : powers) sum += power *= z;
      for (size_t k = 0; k < 5 && z * z > limits[k] * limits[k]; ++k) ++(z > 0 ? above : below)[k];
    }
  }
  const double moments[] = {0, 1, 0, 3};
  const double variances[] = {1, 2, 15, 96};
  for (size_t k = 0; k < 4; ++k) {
    EXPECT_NEAR(powers[k] / count, moments[k], kSigmas * std::sqrt(variances[k] / count)) << k + 1;
  }
  for (size_t k = 0; k < 5; ++k) {
    const double tail = NormalCdf(0, 1)(-limits[k]);
    EXPECT_NEAR(above[k] / count, tail, ShareTolerance(tail, count)) << limits[k];
    EXPECT_NEAR(below[k] / count, tail, ShareTolerance(tail, count)) << limits[k];
  }
}

TEST_P(Noise, EachKindFollowsItsLaw) {
  const Draws draws = DrawPaths({.seed = 2}, {.normal = 2, .uniform = 1, .laplace = 1}, 1, 100);
  const std::function<double(double)> laws[] = {
      NormalCdf(0, 1), NormalCdf(0, 1), [](double x) { return x; },
      [](double x) { return x < 0 ? std::exp(x) / 2 : 1 - std::exp(-x) / 2; }};
  for (size_t i = 0; i < draws.size(); ++i) {
    Sample sample;
    for (const float value : draws[i]) sample.Add(value);
    EXPECT_TRUE(sample.Follows(laws[i])) << i;
  }
}

TEST_P(Noise, StepsPathsAndNeighbouringKeysAreIndependent) {
  const Draws draws = DrawPaths({.seed = 7}, {.normal = 3}, 3, 300);
  const size_t count = draws[0].size() - kBlock;
  for (size_t i = 0; i < draws.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      EXPECT_TRUE(LookIndependent(draws[i].data(), draws[j].data(), count)) << i << ", " << j;
    }
  }
  for (const size_t lag : {1, 2, 16, 256}) {
    EXPECT_TRUE(LookIndependent(draws[0].data(), draws[0].data() + lag, count)) << lag;
  }
  for (const StreamKey& key : {StreamKey{8}, StreamKey{7 + (uint64_t{1} << 32)}, StreamKey{7, 1},
                               StreamKey{7, 0, StreamPurpose::kFreshPaths}}) {
    const Draws other = DrawPaths(key, {.normal = 3}, 1, 300);
    EXPECT_TRUE(LookIndependent(draws[0].data(), other[0].data(), count));
    EXPECT_TRUE(LookIndependent(draws[0].data() + 1, other[0].data(), count));
  }
}

TEST_P(Noise, APathDrawsTheSameAloneAsInItsBlock) {
  const NoiseShape shape{.normal = 3, .uniform = 1, .laplace = 2};
  const Draws draws = DrawPaths({.seed = 3}, shape, 5, 2);
  const std::vector<double> alone = PathNoise({.seed = 3}, 300, shape, 5);
  for (size_t i = 0; i < alone.size(); ++i) EXPECT_EQ(alone[i], draws[i][300]);
}

TEST(RandomFraction, IsUniformAcrossIndicesAndAcrossSeeds) {
  Sample by_index;
  Sample by_seed;
  Sample products;
  for (uint64_t i = 0; i < 20'000; ++i) {
    by_index.Add(RandomFraction({}, i));
    by_seed.Add(RandomFraction({.seed = i}, 0));
    products.Add(RandomFraction({.seed = i}, 1) * RandomFraction({.seed = i + 1}, 0));
  }
  EXPECT_TRUE(by_index.Follows([](double x) { return x; }));
  EXPECT_TRUE(by_seed.Follows([](double x) { return x; }));
  EXPECT_TRUE(products.HasMean(0.25));
}

}  // namespace
}  // namespace feint
