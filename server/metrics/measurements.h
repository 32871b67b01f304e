// What is measured of each method and each scenario. metrics_page.cc gives the series their names.
#ifndef FEINT_SERVER_METRICS_MEASUREMENTS_H_
#define FEINT_SERVER_METRICS_MEASUREMENTS_H_

#include <prometheus/counter.h>
#include <prometheus/histogram.h>

#include <array>
#include <map>
#include <string>

#include "absl/status/status.h"
#include "feint/host/mutex.h"
#include "feint/v1/controller.pb.h"

namespace feint::server {

struct RpcMeasurements {
  RpcMeasurements();
  void Record(absl::StatusCode code, double seconds);

  static constexpr size_t kStatusCodes = 17;  // OK to UNAUTHENTICATED

  std::array<prometheus::Counter, kStatusCodes> handled;  // by status code
  prometheus::Histogram handling_seconds;
};

struct ScenarioMeasurements {
  ScenarioMeasurements();
  void Record(const v1::ComputeActionResponse& answer, double waited_seconds);
  void Record(const v1::WatchResponse& verdict);

  prometheus::Histogram compute_seconds;
  prometheus::Histogram queue_seconds;
  prometheus::Histogram effective_sample_size;
  prometheus::Histogram kl_divergence;
  prometheus::Counter paths;
  prometheus::Counter invalid_paths;
  prometheus::Counter truncations;
  prometheus::Counter fallback_actions;
  prometheus::Counter violating_actions;
  prometheus::Counter stalled_actions;
  prometheus::Counter watched_steps;
  prometheus::Counter watch_flags;

  // By constraint, and by state. Names come and go with revisions, so only so many are kept.
  std::map<std::string, double> BrokenConstraints() const;
  std::map<std::string, double> OffModel() const;

 private:
  mutable Mutex mutex_;
  std::map<std::string, double> broken_constraints_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, double> off_model_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace feint::server

#endif  // FEINT_SERVER_METRICS_MEASUREMENTS_H_
