#include "server/metrics/measurements.h"

#include <cmath>

#include "feint/host/limits.h"
#include "feint/host/methods.h"

namespace feint::server {
namespace {

prometheus::Histogram::BucketBoundaries SecondsBuckets() {
  return {1e-5,  2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01,
          0.025, 0.05,   0.1,  0.25, 0.5,    1,    2.5,  5,      10};
}

}  // namespace

RpcMeasurements::RpcMeasurements() : handling_seconds(SecondsBuckets()) {}

void RpcMeasurements::Record(absl::StatusCode code, double seconds) {
  handled.at(static_cast<size_t>(code)).Increment();
  handling_seconds.Observe(seconds);
}

ScenarioMeasurements::ScenarioMeasurements()
    : compute_seconds(SecondsBuckets()),
      queue_seconds(SecondsBuckets()),
      effective_sample_size({1.5, 2, 5, 10, 20, 50, 100, 300, 1e3, 3e3, 1e4, 1e5, 1e6}),
      kl_divergence({0.01, 0.03, 0.1, 0.3, 0.5, 1, 2, 3, 4, 5, 7, 10, 15, 30, 100}) {}

void ScenarioMeasurements::Record(const v1::ComputeActionResponse& answer, double waited_seconds) {
  compute_seconds.Observe(answer.compute_seconds());
  queue_seconds.Observe(waited_seconds);
  if (answer.stopped()) return;
  // An exact method's draw is as good from one path as from many. Its small effective sample size
  // is left out, because it would look like a collapse of the weights.
  if (answer.effective_sample_size() > 0 && !answer.exact()) {
    effective_sample_size.Observe(answer.effective_sample_size());
  }
  if (TraitsOf(answer.method()).stealthy && std::isfinite(answer.kl_divergence()))
    kl_divergence.Observe(answer.kl_divergence());
  paths.Increment(answer.samples());
  invalid_paths.Increment(answer.invalid_samples());
  if (answer.truncated()) truncations.Increment();
  if (answer.safety() == v1::SAFETY_FALLBACK) fallback_actions.Increment();
  if (answer.stalled()) stalled_actions.Increment();
  if (answer.safety() == v1::SAFETY_VIOLATING) violating_actions.Increment();
  if (answer.broken_constraints().empty() && answer.off_model().empty()) return;
  const MutexLock lock(mutex_);
  // Beyond `most` names, new ones are not counted.
  const auto count = [](const auto& names, size_t most, std::map<std::string, double>& counts) {
    for (const std::string& name : names) {
      if (counts.size() < most || counts.contains(name)) ++counts[name];
    }
  };
  count(answer.broken_constraints(), 2 * limits::kNamedParts, broken_constraints_);
  count(answer.off_model(), 2 * limits::kStates, off_model_);
}

void ScenarioMeasurements::Record(const v1::WatchResponse& verdict) {
  watched_steps.Increment(verdict.steps());
  if (verdict.newly_flagged()) watch_flags.Increment();
}

std::map<std::string, double> ScenarioMeasurements::BrokenConstraints() const {
  const MutexLock lock(mutex_);
  return broken_constraints_;
}

std::map<std::string, double> ScenarioMeasurements::OffModel() const {
  const MutexLock lock(mutex_);
  return off_model_;
}

}  // namespace feint::server
