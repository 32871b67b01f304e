#include "tests/bench/multiply_add_peak.h"

#include "benchmark/benchmark.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/bench/multiply_add_peak.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

double MultiplyAdds() {
  constexpr int kChains = 12;
  constexpr int kRounds = 1'000'000;
  const hn::ScalableTag<float> d;
  const auto half = hn::Set(d, 0.5F);
  hn::Vec<decltype(d)> sums[kChains];
  for (int i = 0; i < kChains; ++i) sums[i] = hn::Iota(d, i);
  for (int round = 0; round < kRounds; ++round) {
    HWY_UNROLL(12)
    for (int i = 0; i < kChains; ++i) sums[i] = hn::MulAdd(sums[i], half, half);
  }
  for (const auto sum : sums) benchmark::DoNotOptimize(hn::GetLane(hn::SumOfLanes(d, sum)));
  return 1.0 * kRounds * kChains * hn::Lanes(d);
}

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feint {

HWY_EXPORT(MultiplyAdds);

double RunMultiplyAdds(int threads) {
  double total = 0;
#pragma omp parallel num_threads(threads) reduction(+ : total)
  total += HWY_DYNAMIC_DISPATCH(MultiplyAdds)();
  return total;
}

}  // namespace feint
#endif
