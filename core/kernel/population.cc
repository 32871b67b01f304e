#include "core/kernel/population.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <limits>

#include "core/expression/operations.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/population.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/vector_math-inl.h"
#include "hwy/highway.h"

#ifndef FEINT_CORE_KERNEL_POPULATION_TYPES_
#define FEINT_CORE_KERNEL_POPULATION_TYPES_
namespace feint {

// The inputs and outputs of WeighLanes. Each array has a whole block of lanes, and `lookaheads` may
// be null.
template <typename T>
struct WeighingLanes {
  size_t count;
  T rate;  // 1 / λ
  const T* costs;
  const T* lookaheads;
  const T* bases;
  T* potentials;
  T* weights;  // the greatest is 1
};

struct Weighing {
  double least_rise;   // the least of potential - base
  double sum;          // Σ w
  double sum_squares;  // Σ w²
  size_t finite;       // how many paths have a finite potential
};

}  // namespace feint
#endif

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

template <typename T>
HWY_INLINE Weighing WeighLanes(const WeighingLanes<T>& lanes) {
  using F = Math<T>;
  using V = typename F::V;
  // A smaller weight could never be drawn, and its square would be a slow subnormal number.
  constexpr double kLeastLogWeight = -30;
  constexpr size_t kLanes = hn::MaxLanes(F::d);
  const V infinity = F::K(kInfinity);
  V least = infinity;
  size_t finite = 0;
  for (size_t i = 0; i < lanes.count; i += kLanes) {
    V potential = hn::Load(F::d, lanes.costs + i);
    if (lanes.lookaheads != nullptr)
      potential = hn::Add(potential, hn::Load(F::d, lanes.lookaheads + i));
    hn::Store(potential, F::d, lanes.potentials + i);
    V rise = hn::Sub(potential, hn::Load(F::d, lanes.bases + i));
    const auto counts =
        hn::And(hn::IsFinite(rise), hn::FirstN(F::d, std::min(kLanes, lanes.count - i)));
    finite += hn::CountTrue(F::d, counts);
    rise = F::Pick(counts, rise, infinity);
    least = hn::Min(least, rise);
    hn::Store(rise, F::d, lanes.weights + i);
  }
  least = hn::MinOfLanes(F::d, least);
  V sum = F::K(0);
  V sum_squares = sum;
  for (size_t i = 0; i < lanes.count; i += kLanes) {
    const V log = hn::Mul(hn::Sub(least, hn::Load(F::d, lanes.weights + i)), F::K(lanes.rate));
    const auto counts = hn::Gt(log, F::K(kLeastLogWeight));
    const V weight = hn::IfThenElseZero(counts, hn::Exp(F::d, hn::IfThenElseZero(counts, log)));
    sum = hn::Add(sum, weight);
    sum_squares = hn::MulAdd(weight, weight, sum_squares);
    hn::Store(weight, F::d, lanes.weights + i);
  }
  return {hn::GetLane(least), hn::GetLane(hn::SumOfLanes(F::d, sum)),
          hn::GetLane(hn::SumOfLanes(F::d, sum_squares)), finite};
}

Weighing WeighFloatLanes(const WeighingLanes<float>& lanes) { return WeighLanes(lanes); }
Weighing WeighDoubleLanes(const WeighingLanes<double>& lanes) { return WeighLanes(lanes); }

}  // namespace
}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feint {

HWY_EXPORT(WeighFloatLanes);
HWY_EXPORT(WeighDoubleLanes);

namespace {

// A population is resampled when its effective size is below this share. A half is usual, but loses
// more populations at obstacles that few paths get past.
constexpr double kLeastEffectiveShare = 0.6;

// Weighing takes as long as one step of a small model, so it is not done at every step. With longer
// gaps, more populations die out.
constexpr int kStepsBetweenChecks = 2;

Weighing WeighAll(const WeighingLanes<float>& lanes) {
  return HWY_DYNAMIC_DISPATCH(WeighFloatLanes)(lanes);
}
Weighing WeighAll(const WeighingLanes<double>& lanes) {
  return HWY_DYNAMIC_DISPATCH(WeighDoubleLanes)(lanes);
}

}  // namespace

template <typename T>
void Population<T>::Start(size_t count, double kl_weight, StreamKey key, uint32_t first) {
  count_ = count;
  kl_weight_ = kl_weight;
  key_ = {key.seed, key.step, StreamPurpose::kResampling};
  first_ = first;
  next_check_ = kStepsBetweenChecks;
  resampled_at_ = 0;
  narrowest_ = static_cast<uint16_t>(count);
  offset_ = 0;
  bases_.fill(0);
  replaced_invalid_.fill(false);
}

// Replaces each lookahead that is not finite by the greatest that is. A lookahead must never take
// all of a path's weight, or the estimate would be biased.
template <typename T>
void Population<T>::RepairLookaheads() {
  T greatest = std::numeric_limits<T>::lowest();
  for (size_t lane = 0; lane < count_; ++lane) {
    if (std::isfinite(lookaheads_[lane])) greatest = std::max(greatest, lookaheads_[lane]);
  }
  if (greatest == std::numeric_limits<T>::lowest()) greatest = 0;
  for (size_t lane = 0; lane < count_; ++lane)
    lookaheads_[lane] = std::isfinite(lookaheads_[lane]) ? lookaheads_[lane] : greatest;
}

template <typename T>
bool Population<T>::Weigh(int steps, bool with_lookaheads) {
  const WeighingLanes<T> lanes{
      count_,
      static_cast<T>(std::min<double>(1 / kl_weight_, std::numeric_limits<T>::max())),
      costs_.data(),
      with_lookaheads ? lookaheads_.data() : nullptr,
      bases_.data(),
      potentials_.data(),
      weights_.data()};
  Weighing found = WeighAll(lanes);
  if (found.finite < count_ && with_lookaheads) {
    RepairLookaheads();
    found = WeighAll(lanes);
  }
  if (found.finite == 0) {
    next_check_ = INT_MAX;  // no path has weight, so there is nothing more to resample
    return false;
  }
  const auto count = static_cast<double>(count_);
  const double effective = found.sum * found.sum / found.sum_squares;
  const bool resamples = effective < kLeastEffectiveShare * count;
  const bool falls_fast = resamples && steps - resampled_at_ <= kStepsBetweenChecks;
  next_check_ = steps + (falls_fast ? 1 : kStepsBetweenChecks);
  if (!resamples) return false;

  for (size_t lane = 0; found.finite < count_ && lane < count_; ++lane)
    replaced_invalid_[lane] = replaced_invalid_[lane] || !(costs_[lane] > -kInfinity);
  narrowest_ = std::min(narrowest_, static_cast<uint16_t>(std::lround(effective)));
  offset_ += found.least_rise - kl_weight_ * std::log(found.sum / count);
  resampled_at_ = steps;
  DrawParents(found.sum, steps);
  for (size_t lane = 0; lane < count_; ++lane) bases_[lane] = potentials_[parents_[lane]];
  return true;
}

// Systematic resampling, in fixed point and without branches. `filled` is a random offset plus the
// cumulative weight, measured in lanes. Each path marks the first lane that it fills, and the mark
// of a path that fills none is overwritten by the next. A running maximum then spreads each mark
// over the lanes that follow.
template <typename T>
void Population<T>::DrawParents(double total_weight, int steps) {
  constexpr int kFractionBits = 22;
  constexpr uint32_t kOne = uint32_t{1} << kFractionBits;
  const auto scale = static_cast<T>(static_cast<double>(count_) * kOne / total_weight);
  uint32_t filled = RandomBits(key_, (static_cast<uint64_t>(steps) << 32) | first_) % kOne;
  std::array<uint8_t, kBlock + 2> marks = {};
  for (size_t lane = 0; lane < count_; ++lane) {
    marks[filled >> kFractionBits] = static_cast<uint8_t>(lane);
    filled += static_cast<int32_t>(weights_[lane] * scale);
  }
  marks[filled >> kFractionBits] = 0;  // rounding may have left the last lane unfilled
  uint8_t parent = 0;
  for (size_t lane = 0; lane < count_; ++lane)
    parents_[lane] = parent = std::max(parent, marks[lane]);
}

template class Population<float>;
template class Population<double>;

}  // namespace feint
#endif
