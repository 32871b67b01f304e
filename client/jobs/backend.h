#ifndef FEINT_CLIENT_JOBS_BACKEND_H_
#define FEINT_CLIENT_JOBS_BACKEND_H_

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "client/jobs/settings.h"
#include "feint/model.h"

namespace feint::jobs {

// One revision of a scenario and whoever answers for it: libfeint in this process, or a server.
// Threads may share a Backend.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual const v1::Scenario& scenario() const = 0;

  // The settings' request, pinned to this revision. The scenario's defaults fill in its `state`,
  // `samples`, `kl_weight` and `method`.
  const v1::ComputeActionRequest& request() const { return request_; }

  // INVALID_ARGUMENT unless the request has a state.
  absl::Status RequireState() const;

  // A supervisor's request with the settings that it shares with request().
  template <typename Request>
  Request NewRequest() const {
    Request request;
    request.set_scenario_id(request_.scenario_id());
    request.set_revision(request_.revision());
    request.set_step(request_.step());
    request.set_seed(request_.seed());
    request.set_samples(request_.samples());
    if (request_.has_draws()) request.set_draws(request_.draws());
    if (request_.has_cvar()) request.set_cvar(request_.cvar());
    request.set_method(request_.method());
    request.set_precision(request_.precision());
    *request.mutable_parameters() = request_.parameters();
    *request.mutable_regions() = request_.regions();
    *request.mutable_routes() = request_.routes();
    *request.mutable_maps() = request_.maps();
    *request.mutable_arrays() = request_.arrays();
    return request;
  }

  // The same for an AuditRequest or a WatchRequest, with the settings that both have.
  template <typename Request>
  Request NewLogRequest(const Settings& settings) const {
    auto request = NewRequest<Request>();
    request.set_kl_weight(request_.kl_weight());
    if (settings.significance) request.set_significance(*settings.significance);
    request.mutable_noise()->insert(settings.noise.begin(), settings.noise.end());
    return request;
  }

  // The scenario with the request's parameters, for reading a log whose period may be one of them.
  v1::Scenario ScenarioAsRun() const;

  // The scenario compiled in this process, to step episodes and draw pictures.
  virtual absl::StatusOr<Model> LocalModel() const = 0;

  // A server ignores the options. Locally, zero `threads` means the settings'.
  virtual absl::StatusOr<v1::ComputeActionResponse> ComputeAction(
      const v1::ComputeActionRequest& request, const CallOptions& options) const = 0;
  virtual absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                        const CallOptions& options) const = 0;
  virtual absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                                  const CallOptions& options) const = 0;
  virtual absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request) const = 0;

  virtual bool IsRemote() const = 0;

  // CANCELLED once the user has asked to stop. Any thread may ask, and the job's own does so often.
  virtual absl::Status Checkpoint() const { return absl::OkStatus(); }

 protected:
  Backend(const Settings& settings, const v1::Scenario& scenario, const std::string& revision);

 private:
  v1::ComputeActionRequest request_;
};

struct LocalOptions {
  std::optional<std::chrono::nanoseconds> timeout;  // of each call
  Scheduler* scheduler = nullptr;                   // optional, and shared by all the calls
};

std::unique_ptr<Backend> MakeLocalBackend(const Settings& settings, Model model,
                                          const LocalOptions& options);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_BACKEND_H_
