#ifndef FEINT_TESTS_CORE_EVERY_TARGET_H_
#define FEINT_TESTS_CORE_EVERY_TARGET_H_

#include <cstdint>

#include "gtest/gtest.h"
#include "hwy/targets.h"

namespace feint {

// Runs a test once on each instruction set that the kernel is built for and this processor has.
class EveryTarget : public testing::TestWithParam<int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

#define FEINT_ON_EVERY_TARGET(suite)                                                          \
  INSTANTIATE_TEST_SUITE_P(On, suite, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()), \
                           [](const auto& target) { return hwy::TargetName(target.param); })

}  // namespace feint

#endif  // FEINT_TESTS_CORE_EVERY_TARGET_H_
