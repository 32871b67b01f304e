#include "tests/bench/fused_loops.h"

#include <algorithm>
#include <numbers>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/bench/fused_loops.cc"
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
  // Two vectors in turn hide each other's latency.
  static constexpr size_t kAtOnce = 2;

  HWY_INLINE Unicycles(uint64_t seed, size_t first)
      : random({seed}, hn::Iota(VectorRandom::kWords, first)) {}

  HWY_INLINE void PayForFire() {
    const auto burning = hn::And(F::Within(x, 0, 30), F::Within(hn::Abs(y), 1, 15));
    cost = F::Pick(hn::And(live, burning), hn::Add(cost, F::K(1)), cost);
  }

  HWY_INLINE void End() { PayForFire(); }

  HWY_INLINE void Step(int step) {
    const V inverse_steps_left = hn::Set(F::d, 1.0F / static_cast<float>(kHorizon - step));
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

struct Quadrotors {
  static constexpr size_t kAtOnce = 1;  // whose state already fills the registers

  HWY_INLINE Quadrotors(uint64_t seed, size_t first)
      : random({seed}, hn::Iota(VectorRandom::kWords, first)) {}

  HWY_INLINE void End() {}

  static HWY_INLINE V Plus(V a, double factor, V b) { return hn::MulAdd(F::K(factor), b, a); }
  static HWY_INLINE V Within(V a, double bound) { return hn::Clamp(a, F::K(-bound), F::K(bound)); }
  static HWY_INLINE V Squares(V a, V b, V c) {
    return hn::MulAdd(a, a, hn::MulAdd(b, b, hn::Mul(c, c)));
  }

  HWY_INLINE void Pay() {
    const V to_goal =
        F::Sqrt(Squares(hn::Sub(x, F::K(6)), hn::Sub(y, F::K(2)), hn::Sub(z, F::K(3))));
    const V speed_squared = Squares(vx, vy, vz);
    live = hn::And(live, hn::Or(hn::Ge(to_goal, F::K(0.2)), hn::Ge(speed_squared, F::K(0.09))));
    const V from_mast = hn::Max(F::Hypot(hn::Sub(x, F::K(3)), hn::Sub(y, F::K(0.8))), F::K(0.4));
    const V intrusion = hn::Max(hn::Sub(F::K(1.1), from_mast), F::K(0));
    V paid = Plus(Plus(cost, 2, to_goal), 0.15, speed_squared);
    paid = Plus(Plus(paid, 3, hn::MulAdd(roll, roll, hn::Mul(pitch, pitch))), 30,
                hn::Mul(intrusion, intrusion));
    const auto crashed = hn::Or(hn::Lt(from_mast, F::K(0.75)), hn::Lt(z, F::K(0.3)));
    cost = F::Pick(live, F::Pick(crashed, hn::Add(paid, F::K(1000)), paid), cost);
  }

  HWY_INLINE void Step(int /*step*/) {
    constexpr double kDt = 0.04;
    Pay();
    V noise[4];
    for (int i = 0; i < 4; i += 2) {
      const V radius = VectorRandom::SignedRadius(random.Next());
      VectorRandom::NormalPair(radius, random.Next(), noise[i], noise[i + 1]);
    }
    const V push = hn::Mul(
        hn::Clamp(Plus(hn::Sub(F::K(9.81), vz), 1.5, noise[0]), F::K(0), F::K(20)), F::K(kDt));
    const V roll_torque =
        Within(Plus(Plus(hn::Mul(noise[1], F::K(0.12)), -0.4, roll), -0.1, p), 0.5);
    const V pitch_torque =
        Within(Plus(Plus(hn::Mul(noise[2], F::K(0.12)), -0.4, pitch), -0.1, q), 0.5);
    const V yaw_torque =
        Within(Plus(Plus(hn::Mul(noise[3], F::K(0.02)), -0.2, F::Wrap(yaw)), -0.12, r), 0.1);

    V sin_roll, cos_roll, sin_pitch, cos_pitch, sin_yaw, cos_yaw;
    F::SinCos(roll, sin_roll, cos_roll);
    F::SinCos(pitch, sin_pitch, cos_pitch);
    F::SinCos(yaw, sin_yaw, cos_yaw);
    const V tilt = hn::Mul(sin_pitch, cos_roll);
    const V swing = hn::Div(hn::MulAdd(q, sin_roll, hn::Mul(r, cos_roll)), cos_pitch);
    const V kept = F::K(1 - 0.2 * kDt);
    x = Plus(x, kDt, vx);
    y = Plus(y, kDt, vy);
    z = Plus(z, kDt, vz);
    vx = hn::MulAdd(push, hn::MulAdd(cos_yaw, tilt, hn::Mul(sin_yaw, sin_roll)), hn::Mul(vx, kept));
    vy = hn::MulAdd(push, hn::MulSub(sin_yaw, tilt, hn::Mul(cos_yaw, sin_roll)), hn::Mul(vy, kept));
    vz = hn::MulAdd(push, hn::Mul(cos_pitch, cos_roll), hn::MulSub(vz, kept, F::K(9.81 * kDt)));
    roll = Plus(roll, kDt, hn::MulAdd(swing, sin_pitch, p));
    pitch = Plus(pitch, kDt, hn::MulSub(q, cos_roll, hn::Mul(r, sin_roll)));
    yaw = Plus(yaw, kDt, swing);
    const V turn = hn::Mul(r, F::K(kDt));
    const V next_p = hn::NegMulAdd(turn, q, Plus(p, 100 * kDt, roll_torque));
    q = hn::MulAdd(turn, p, Plus(q, 100 * kDt, pitch_torque));
    p = next_p;
    r = Plus(r, 50 * kDt, yaw_torque);
  }

  VectorRandom random;
  V x = F::K(0), y = x, z = F::K(1), vx = x, vy = x, vz = x;
  V roll = x, pitch = x, yaw = x, p = x, q = x, r = x, cost = x;
  F::M live = F::IsFalse(F::K(0));
};

template <typename Robots>
void RollCosts(uint64_t seed, size_t block, size_t count, Lanes<float>& costs) {
  constexpr size_t kLanes = hn::MaxLanes(F::d);
  constexpr bool kTwo = Robots::kAtOnce == 2;
  for (size_t lane = 0; lane < count; lane += Robots::kAtOnce * kLanes) {
    Robots a(seed, block * kBlock + lane);
    Robots b = kTwo ? Robots(seed, block * kBlock + lane + kLanes) : a;
    for (int step = 0; step < kHorizon; ++step) {
      a.Step(step);
      if (kTwo) b.Step(step);
    }
    a.End();
    b.End();
    hn::Store(a.cost, F::d, &costs[lane]);
    if (kTwo) hn::Store(b.cost, F::d, &costs[lane + kLanes]);
  }
}

WeightSums RollBlock(FusedRobot robot, uint64_t seed, size_t block, size_t count,
                     double kl_weight) {
  Lanes<float> costs;
  (robot == FusedRobot::kQuadrotor ? RollCosts<Quadrotors> : RollCosts<Unicycles>)(seed, block,
                                                                                   count, costs);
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

WeightSums RollFused(FusedRobot robot, uint64_t seed, size_t paths, double kl_weight, int threads) {
  std::vector<WeightSums> blocks(BlocksFor(paths));
#pragma omp parallel for num_threads(threads) schedule(dynamic)
  for (size_t block = 0; block < blocks.size(); ++block) {
    const size_t count = std::min(kBlock, paths - block * kBlock);
    blocks[block] = HWY_DYNAMIC_DISPATCH(RollBlock)(robot, seed, block, count, kl_weight);
  }
  WeightSums total;
  for (const WeightSums& block : blocks) total.Merge(block, kl_weight);
  return total;
}

}  // namespace feint
#endif
