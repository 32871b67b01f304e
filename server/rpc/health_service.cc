#include "server/rpc/health_service.h"

#include <chrono>

namespace feint::server {
namespace {

// How often a watch looks whether its caller is still there.
constexpr std::chrono::milliseconds kWatchCheck(500);

}  // namespace

void HealthService::SetNotServing() {
  const MutexLock lock(mutex_);
  serving_ = false;
  changed_.NotifyAll();
}

grpc::Status HealthService::Check(grpc::ServerContext*, const Request* request,
                                  Response* response) {
  const MutexLock lock(mutex_);
  response->set_status(StatusOf(request->service()));
  if (response->status() != Response::SERVICE_UNKNOWN) return grpc::Status::OK;
  return {grpc::StatusCode::NOT_FOUND, "unknown service"};
}

grpc::Status HealthService::Watch(grpc::ServerContext* context, const Request* request,
                                  grpc::ServerWriter<Response>* writer) {
  for (Response sent; !context->IsCancelled();) {
    {
      const MutexLock lock(mutex_);
      if (StatusOf(request->service()) == sent.status()) {
        changed_.WaitUntil(mutex_, std::chrono::steady_clock::now() + kWatchCheck);
        continue;
      }
      sent.set_status(StatusOf(request->service()));
    }
    writer->Write(sent);
  }
  return grpc::Status::CANCELLED;
}

HealthService::Response::ServingStatus HealthService::StatusOf(const std::string& service) const {
  if (!service.empty() && !services_.contains(service)) return Response::SERVICE_UNKNOWN;
  return serving_ ? Response::SERVING : Response::NOT_SERVING;
}

}  // namespace feint::server
