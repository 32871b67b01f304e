#ifndef FEINT_SERVER_RPC_CONTROLLER_SERVICE_H_
#define FEINT_SERVER_RPC_CONTROLLER_SERVICE_H_

#include <vector>

#include "feint/v1/controller.pb.h"
#include "server/load/worker_pool.h"
#include "server/registry/catalog.h"
#include "server/rpc/rpc.h"

namespace feint::server {

// feint.v1.Controller: finds the model that a request names, and runs it in the pool.
class ControllerService {
 public:
  ControllerService(const Catalog& catalog, WorkerPool& pool) : catalog_(catalog), pool_(pool) {}

  void AddRpcs(std::vector<Rpc>& rpcs) const;

 private:
  absl::StatusOr<v1::ComputeActionResponse> ComputeAction(const v1::ComputeActionRequest& request,
                                                          CallContext& call) const;
  absl::StatusOr<v1::BatchComputeActionsResponse> BatchComputeActions(
      const v1::BatchComputeActionsRequest& batch, CallContext& call) const;
  absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                CallContext& call) const;
  absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request, CallContext& call) const;
  absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request, CallContext& call) const;

  absl::StatusOr<v1::ComputeActionResponse> Act(const v1::ComputeActionRequest& request,
                                                WorkerPool::Job& job, int threads,
                                                Clock::time_point deadline) const;

  template <typename Request, typename Response>
  absl::StatusOr<Response> Analyse(absl::StatusOr<Response> (Model::*analysis)(const Request&,
                                                                               const CallOptions&)
                                       const,
                                   const Request& request, CallContext& call) const;

  const Catalog& catalog_;
  WorkerPool& pool_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_CONTROLLER_SERVICE_H_
