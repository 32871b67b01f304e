#ifndef FEINT_SERVER_RPC_HEALTH_SERVICE_H_
#define FEINT_SERVER_RPC_HEALTH_SERVICE_H_

#include <set>
#include <string>

#include "feint/host/mutex.h"
#include "server/rpc/health.grpc.pb.h"

namespace feint::server {

// grpc.health.v1.Health. gRPC has one built in, but that brings threads of its own which take over
// the reading of every socket, and so add a hand-off to each call.
class HealthService final : public grpc::health::v1::Health::Service {
 public:
  using Request = grpc::health::v1::HealthCheckRequest;
  using Response = grpc::health::v1::HealthCheckResponse;

  // The empty name, which stands for the whole server, is always known.
  explicit HealthService(std::set<std::string> services) : services_(std::move(services)) {}

  void SetNotServing();

  grpc::Status Check(grpc::ServerContext* context, const Request* request,
                     Response* response) override;
  grpc::Status Watch(grpc::ServerContext* context, const Request* request,
                     grpc::ServerWriter<Response>* writer) override;

 private:
  Response::ServingStatus StatusOf(const std::string& service) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const std::set<std::string> services_;
  ConditionVariable changed_;
  Mutex mutex_;
  bool serving_ ABSL_GUARDED_BY(mutex_) = true;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_HEALTH_SERVICE_H_
