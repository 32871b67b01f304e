#include "core/kernel/draw_average.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace feint {

void DrawAverage::Start(size_t draws, double cvar, size_t count, RolledBlock& combined) {
  draws_ = draws;
  cvar_ = cvar;
  count_ = count;
  combined_ = &combined;
  next_results_.resize(combined.results.size());
  next_.results = next_results_;
  costs_.clear();
  longest_.fill(-1);
  combined.costs.fill(0);
  for (Lanes<double>& result : combined.results) result.fill(0);
}

void DrawAverage::Add(const Lanes<int>* steps) {
  const double share = 1 / static_cast<double>(draws_);
  const auto add = [&](const Lanes<double>& values, Lanes<double>& mean) {
    for (size_t path = 0; path < count_; ++path) mean[path] += share * values[path];
  };
  add(next_.costs, combined_->costs);
  for (size_t i = 0; i < next_results_.size(); ++i) add(next_results_[i], combined_->results[i]);
  if (cvar_ < 1) costs_.push_back(next_.costs);
  for (size_t path = 0; steps != nullptr && path < count_; ++path) {
    if ((*steps)[path] <= longest_[path]) continue;
    longest_[path] = (*steps)[path];
    combined_->log_ratios[path] = next_.log_ratios[path];
  }
}

// The mean of a path's cvar × draws highest costs. If that number is not whole, the last of those
// costs counts in part.
double DrawAverage::ConditionalValueAtRisk(size_t path) {
  of_path_.resize(draws_);
  for (size_t draw = 0; draw < draws_; ++draw) of_path_[draw] = costs_[draw][path];
  const double wanted = cvar_ * static_cast<double>(draws_);
  const size_t whole = std::min(static_cast<size_t>(wanted), draws_ - 1);
  const auto edge = of_path_.begin() + whole;
  std::ranges::nth_element(of_path_, edge, std::greater<>());
  if (whole == 0) return *edge;
  return std::accumulate(of_path_.begin(), edge, (wanted - static_cast<double>(whole)) * *edge) /
         wanted;
}

void DrawAverage::Finish() {
  for (size_t path = 0; cvar_ < 1 && path < count_; ++path) {
    if (std::isfinite(combined_->costs[path]))
      combined_->costs[path] = ConditionalValueAtRisk(path);
  }
}

}  // namespace feint
