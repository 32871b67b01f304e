#include "tests/bench/fused_unicycle.h"

#include <algorithm>
#include <numbers>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/bench/fused_unicycle.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/vector_random-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

using F = Math<float>;
using V = F::V;
constexpr int kHorizon = 50;

// One vector of paths.
struct Unicycles {
  HWY_INLINE Unicycles(uint64_t seed, size_t first)
      : random({seed}, hn::Iota(VectorRandom::kWords, first)) {}

  HWY_INLINE void PayForFire() {
    const auto burning = hn::And(F::Within(x, 0, 30), F::Within(hn::Abs(y), 1, 15));
    cost = F::Pick(hn::And(live, burning), hn::Add(cost, F::K(1)), cost);
  }

  HWY_INLINE void Step(V inverse_steps_left) {
    const V radius = VectorRandom::SignedRadius(random.Next());
    V accel;
    V turn;
    VectorRandom::NormalPair(hn::Mul(radius, F::K(1 / std::numbers::sqrt2)), random.Next(), accel,
                             turn);

    const V dx = hn::Sub(F::K(45), x);
    const V range = F::Hypot(dx, y);
    live = hn::And(live, hn::Gt(range, F::K(5)));
    PayForFire();
    accel = hn::MulAdd(hn::MulSub(range, inverse_steps_left, speed), F::K(0.1), accel);
    turn = hn::NegMulAdd(hn::Add(heading, F::AtanOfRatio(y, dx)), F::K(0.2), turn);

    V sine;
    V cosine;
    F::SinCos(heading, sine, cosine);
    x = hn::MulAdd(speed, cosine, x);
    y = hn::MulAdd(speed, sine, y);
    speed = hn::Add(speed, accel);
    heading = hn::Add(heading, turn);
  }

  VectorRandom random;
  V x = F::K(0);
  V y = F::K(0);
  V speed = F::K(0);
  V heading = F::K(0);
  V cost = F::K(0);
  F::M live = F::IsFalse(F::K(0));
};

WeightSums RollBlock(uint64_t seed, size_t block, size_t count, double kl_weight) {
  constexpr size_t kLanes = hn::MaxLanes(F::d);
  Lanes<float> costs;
  for (size_t lane = 0; lane < count; lane += 2 * kLanes) {
    Unicycles a(seed, block * kBlock + lane);
    Unicycles b(seed, block * kBlock + lane + kLanes);
    for (int step = 0; step < kHorizon; ++step) {
      const V inverse_steps_left = hn::Set(F::d, 1.0F / static_cast<float>(kHorizon - step));
      a.Step(inverse_steps_left);
      b.Step(inverse_steps_left);
    }
    a.PayForFire();
    b.PayForFire();
    hn::Store(a.cost, F::d, &costs[lane]);
    hn::Store(b.cost, F::d, &costs[lane + kLanes]);
  }
  Lanes<double> wide;
  Lanes<double> weights;
  std::copy_n(costs.begin(), count, wide.begin());
  return Weigh({wide.data(), count}, {}, kl_weight, weights);
}

}  // namespace
}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feint {

HWY_EXPORT(RollBlock);

WeightSums RollFusedUnicycle(uint64_t seed, size_t paths, double kl_weight, int threads) {
  std::vector<WeightSums> blocks(BlocksFor(paths));
#pragma omp parallel for num_threads(threads) schedule(dynamic)
  for (size_t block = 0; block < blocks.size(); ++block) {
    const size_t count = std::min(kBlock, paths - block * kBlock);
    blocks[block] = HWY_DYNAMIC_DISPATCH(RollBlock)(seed, block, count, kl_weight);
  }
  WeightSums total;
  for (const WeightSums& block : blocks) total.Merge(block, kl_weight);
  return total;
}

}  // namespace feint
#endif
