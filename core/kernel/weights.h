#ifndef FEINT_CORE_KERNEL_WEIGHTS_H_
#define FEINT_CORE_KERNEL_WEIGHTS_H_

#include <cstdint>
#include <span>
#include <utility>

#include "core/expression/operations.h"

namespace feint {

// Sums over paths of the weight r × exp(-C / λ), where r is 1 unless the paths were drawn from
// something other than the reference. Each weight is kept as
//
//   w = exp(-(C - least_cost) / λ + log r - log_scale),
//
// which is at most 1 and is 1 for some path, so the sums survive any λ and any size of cost.
struct WeightSums {
  // Adds another set of paths. Returns the factors that bring the weights of this set and of the
  // other to their new common scale.
  std::pair<double, double> Merge(const WeightSums& other, double kl_weight);

  // The rest need a path with weight.
  bool has_weight() const { return sum > 0; }
  double ExpectedCost() const { return least_cost + sum_excess / sum; }
  double EffectiveSampleSize() const { return sum * sum / sum_squares; }
  double KlDivergence(double kl_weight) const;

  // -λ log of the mean weight.
  double Value(double kl_weight) const {
    return ExpectedCost() + kl_weight * KlDivergence(kl_weight);
  }

  // The standard errors of Value, ExpectedCost and KlDivergence.
  struct StandardErrors {
    double value = 0;
    double expected_cost = 0;
    double kl_divergence = 0;
  };
  StandardErrors Errors(double kl_weight) const;

  uint64_t paths = 0;
  uint64_t invalid = 0;  // with a cost of NaN or -inf
  double least_cost = kInfinity;
  double log_scale = 0;
  double sum = 0;                     // Σ w
  double sum_squares = 0;             // Σ w²
  double sum_excess = 0;              // Σ w (C - least_cost)
  double squares_excess = 0;          // Σ w² (C - least_cost)
  double squares_excess_squared = 0;  // Σ w² (C - least_cost)²
};

// Sums over `costs`, and writes each w to `weights`. `log_ratios` holds log r, or is empty.
WeightSums Weigh(std::span<const double> costs, std::span<const double> log_ratios,
                 double kl_weight, std::span<double> weights);

// Σ weight × value, over the entries that have weight. Others may be NaN.
double WeightedSum(std::span<const double> weights, const double* values);

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_WEIGHTS_H_
