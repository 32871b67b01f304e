#ifndef FEINT_SERVER_RPC_HEALTH_SERVICE_H_
#define FEINT_SERVER_RPC_HEALTH_SERVICE_H_

#include <condition_variable>
#include <mutex>
#include <set>
#include <string>

#include "grpc/health/v1/health.grpc.pb.h"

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
  Response::ServingStatus StatusOf(const std::string& service) const;  // needs the mutex

  const std::set<std::string> services_;
  std::condition_variable changed_;
  std::mutex mutex_;  // guards serving_
  bool serving_ = true;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_HEALTH_SERVICE_H_
