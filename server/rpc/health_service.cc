#include "server/rpc/health_service.h"

#include <chrono>

namespace feint::server {
namespace {

// How often a watch looks whether its caller is still there.
constexpr std::chrono::milliseconds kWatchCheck(500);

}  // namespace

void HealthService::SetNotServing() {
  const std::lock_guard lock(mutex_);
  serving_ = false;
  changed_.notify_all();
}

grpc::Status HealthService::Check(grpc::ServerContext*, const Request* request,
                                  Response* response) {
  const std::lock_guard lock(mutex_);
  response->set_status(StatusOf(request->service()));
  if (response->status() != Response::SERVICE_UNKNOWN) return grpc::Status::OK;
  return {grpc::StatusCode::NOT_FOUND, "unknown service"};
}

grpc::Status HealthService::Watch(grpc::ServerContext* context, const Request* request,
                                  grpc::ServerWriter<Response>* writer) {
  for (Response sent; !context->IsCancelled();) {
    std::unique_lock lock(mutex_);
    const auto differs = [&] { return StatusOf(request->service()) != sent.status(); };
    if (!changed_.wait_for(lock, kWatchCheck, differs)) continue;
    sent.set_status(StatusOf(request->service()));
    lock.unlock();
    writer->Write(sent);
  }
  return grpc::Status::CANCELLED;
}

HealthService::Response::ServingStatus HealthService::StatusOf(const std::string& service) const {
  if (!service.empty() && !services_.contains(service)) return Response::SERVICE_UNKNOWN;
  return serving_ ? Response::SERVING : Response::NOT_SERVING;
}

}  // namespace feint::server
