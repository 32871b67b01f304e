#ifndef FEINT_CLIENT_CLI_BACKEND_H_
#define FEINT_CLIENT_CLI_BACKEND_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/flags.h"
#include "feint/client.h"
#include "feint/model.h"

namespace feint::cli {

// One revision of a scenario and whoever answers for it: libfeint in this process, or a server.
// Threads may share a Backend.
class Backend {
 public:
  // Reads and compiles the flags' scenario file or, with --server, fetches the scenario.
  static absl::StatusOr<std::unique_ptr<Backend>> Open(const Flags& flags);

  virtual ~Backend() = default;

  virtual const v1::Scenario& scenario() const = 0;

  // The flags' request, pinned to this revision. The scenario's defaults fill in its `state`,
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
    request.set_method(request_.method());
    request.set_precision(request_.precision());
    *request.mutable_parameters() = request_.parameters();
    *request.mutable_arrays() = request_.arrays();
    return request;
  }

  // The same for an AuditRequest or a WatchRequest, with the flags that both commands have.
  template <typename Request>
  Request NewLogRequest(const Flags& flags) const {
    auto request = NewRequest<Request>();
    request.set_kl_weight(request_.kl_weight());
    if (flags.significance) request.set_significance(*flags.significance);
    request.mutable_noise()->insert(flags.noise.begin(), flags.noise.end());
    return request;
  }

  // The scenario with the flags' parameters, for reading a log whose period may be one of them.
  v1::Scenario ScenarioAsRun() const;

  // The scenario compiled in this process, to step episodes and draw pictures.
  virtual absl::StatusOr<Model> LocalModel() const = 0;

  // A server ignores the options. Locally, zero `threads` means --threads.
  virtual absl::StatusOr<v1::ComputeActionResponse> ComputeAction(
      const v1::ComputeActionRequest& request, const CallOptions& options) const = 0;
  virtual absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                        const CallOptions& options) const = 0;
  virtual absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                                  const CallOptions& options) const = 0;
  virtual absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request) const = 0;

 protected:
  Backend(const Flags& flags, const v1::Scenario& scenario, const std::string& revision);

 private:
  v1::ComputeActionRequest request_;
};

// A client for --server and the connection flags.
absl::StatusOr<Client> Connect(const Flags& flags);

// The scenario and --revision that the flags name.
absl::StatusOr<v1::GetScenarioResponse> Fetch(const Client& client, const Flags& flags);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_BACKEND_H_
