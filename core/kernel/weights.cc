#include "core/kernel/weights.h"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/weights.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/vector_math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

using F = Math<double>;
using V = F::V;
constexpr size_t kLanes = hn::MaxLanes(F::d);

// The vector at `at`, with `padding` past the end.
HWY_INLINE V Read(std::span<const double> values, size_t at, double padding) {
  if (HWY_LIKELY(at + kLanes <= values.size())) return hn::LoadU(F::d, &values[at]);
  double rest[kLanes];
  for (size_t i = 0; i < kLanes; ++i) rest[i] = at + i < values.size() ? values[at + i] : padding;
  return hn::LoadU(F::d, rest);
}

HWY_INLINE void Write(V vector, std::span<double> values, size_t at) {
  if (HWY_LIKELY(at + kLanes <= values.size())) return hn::StoreU(vector, F::d, &values[at]);
  double rest[kLanes];
  hn::StoreU(vector, F::d, rest);
  for (size_t i = 0; i < kLanes && at + i < values.size(); ++i) values[at + i] = rest[i];
}

HWY_INLINE double Total(V vector) { return hn::GetLane(hn::SumOfLanes(F::d, vector)); }

WeightSums WeighVectors(std::span<const double> costs, std::span<const double> log_ratios,
                        double kl_weight, std::span<double> weights) {
  // Below this a weight counts as 0, which keeps its square clear of slow subnormal numbers.
  constexpr double kLeastLogWeight = -300;
  weights = weights.first(costs.size());
  WeightSums sums{.paths = costs.size()};

  V least = F::K(kInfinity);
  for (size_t i = 0; i < costs.size(); i += kLanes) {
    const V cost = Read(costs, i, kInfinity);
    const auto valid = hn::Gt(cost, F::K(-kInfinity));
    sums.invalid += kLanes - hn::CountTrue(F::d, valid);
    least = hn::Min(least, F::Pick(valid, cost, least));
  }
  least = hn::MinOfLanes(F::d, least);
  sums.least_cost = hn::GetLane(least);

  const V rate = F::K(-std::min(1 / kl_weight, std::numeric_limits<double>::max()));
  V greatest = F::K(-kInfinity);
  for (size_t i = 0; i < costs.size(); i += kLanes) {
    V log = hn::Mul(hn::Sub(Read(costs, i, kInfinity), least), rate);
    if (!log_ratios.empty()) log = hn::Add(log, Read(log_ratios, i, 0));
    log = F::Pick(hn::IsFinite(log), log, F::K(-kInfinity));
    greatest = hn::Max(greatest, log);
    Write(log, weights, i);
  }
  greatest = hn::MaxOfLanes(F::d, greatest);

  V sum = F::K(0);
  V sum_squares = sum;
  V sum_excess = sum;
  V squares_excess = sum;
  V squares_excess_squared = sum;
  for (size_t i = 0; i < costs.size(); i += kLanes) {
    const V log = hn::Sub(Read(weights, i, -kInfinity), greatest);
    const auto counts = hn::Gt(log, F::K(kLeastLogWeight));
    const V weight = hn::IfThenElseZero(counts, hn::Exp(F::d, hn::IfThenElseZero(counts, log)));
    const V excess = hn::IfThenElseZero(counts, hn::Sub(Read(costs, i, 0), least));
    sum = hn::Add(sum, weight);
    sum_squares = hn::MulAdd(weight, weight, sum_squares);
    const V weighted = hn::Mul(weight, excess);
    sum_excess = hn::Add(weighted, sum_excess);
    squares_excess = hn::MulAdd(weight, weighted, squares_excess);
    squares_excess_squared = hn::MulAdd(weighted, weighted, squares_excess_squared);
    Write(weight, weights, i);
  }
  sums.log_scale = hn::GetLane(greatest);
  sums.sum = Total(sum);
  sums.sum_squares = Total(sum_squares);
  sums.sum_excess = Total(sum_excess);
  sums.squares_excess = Total(squares_excess);
  sums.squares_excess_squared = Total(squares_excess_squared);
  return sums;
}

double SumVectors(std::span<const double> weights, const double* values) {
  V sum = F::K(0);
  for (size_t i = 0; i < weights.size(); i += kLanes) {
    const V weight = Read(weights, i, 0);
    const V value = Read({values, weights.size()}, i, 0);
    sum = hn::MulAdd(weight, hn::IfThenElseZero(hn::Gt(weight, F::K(0)), value), sum);
  }
  return Total(sum);
}

}  // namespace
}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feint {

HWY_EXPORT(WeighVectors);
HWY_EXPORT(SumVectors);

WeightSums Weigh(std::span<const double> costs, std::span<const double> log_ratios,
                 double kl_weight, std::span<double> weights) {
  return HWY_DYNAMIC_DISPATCH(WeighVectors)(costs, log_ratios, kl_weight, weights);
}

double WeightedSum(std::span<const double> weights, const double* values) {
  return HWY_DYNAMIC_DISPATCH(SumVectors)(weights, values);
}

std::pair<double, double> WeightSums::Merge(const WeightSums& other, double kl_weight) {
  const double least = std::min(least_cost, other.least_cost);
  const auto log_of = [&](const WeightSums& part) {
    return part.has_weight() ? part.log_scale - (part.least_cost - least) / kl_weight : -kInfinity;
  };
  const double scale = std::max(log_of(*this), log_of(other));

  WeightSums total{paths + other.paths, invalid + other.invalid, least, scale};
  const auto add = [&](const WeightSums& part) {
    const double factor = std::exp(log_of(part) - scale);
    if (!(factor > 0)) return 0.0;
    total.sum += factor * part.sum;
    total.sum_squares += factor * factor * part.sum_squares;
    const double rise = part.least_cost - least;
    total.sum_excess += factor * (part.sum_excess + part.sum * rise);
    total.squares_excess += factor * factor * (part.squares_excess + part.sum_squares * rise);
    total.squares_excess_squared +=
        factor * factor * part.squares_excess_squared +
        factor * rise * factor * (2 * part.squares_excess + part.sum_squares * rise);
    return factor;
  };
  const double own = add(*this);
  const double others = add(other);
  *this = total;
  return {own, others};
}

// The delta method. With p = w / Σw and d = C - E[C], one path moves log Z by p - 1/N, and E[C] by
// p d. Summing over the paths gives
//
//   var(log Z) = Σp² - 1/N,   cov(log Z, E[C]) = Σp² d,   var(E[C]) = Σp² d².
//
// The value is -λ log Z, and the KL divergence is -log Z - E[C] / λ.
WeightSums::StandardErrors WeightSums::Errors(double kl_weight) const {
  const double mean = sum_excess / sum;
  const double log_variance = sum_squares / sum / sum - 1 / static_cast<double>(paths);
  const double covariance = (squares_excess - mean * sum_squares) / sum / sum;
  const double cost_variance =
      (squares_excess_squared - 2 * mean * squares_excess + mean * mean * sum_squares) / sum / sum;
  const auto root = [](double variance) { return std::sqrt(std::max(variance, 0.0)); };
  return {kl_weight * root(log_variance), root(cost_variance),
          root(log_variance + (2 * covariance + cost_variance / kl_weight) / kl_weight)};
}

double WeightSums::KlDivergence(double kl_weight) const {
  // Rounding leaves about 1e-16 here, which a huge λ would magnify into the value.
  constexpr double kNegligible = 1e-12;
  const double kl =
      -log_scale - std::log(sum / static_cast<double>(paths)) - sum_excess / sum / kl_weight;
  return kl > kNegligible ? kl : 0;
}

}  // namespace feint
#endif
