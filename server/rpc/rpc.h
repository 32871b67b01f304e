#ifndef FEINT_SERVER_RPC_RPC_H_
#define FEINT_SERVER_RPC_RPC_H_

#include <google/protobuf/descriptor.h>

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "server/load/admission.h"
#include "server/load/worker_pool.h"
#include "server/metrics/measurements.h"
#include "server/security/tokens.h"

namespace feint::server {

inline constexpr size_t kMaxMessageBytes = size_t{64} << 20;

// What all calls share.
struct CallEnvironment {
  const Tokens& tokens;
  Admission& admission;
  WorkerPool& pool;
  Threads& threads;
};

// What a handler knows of its call.
struct CallContext {
  const Caller& caller;
  WorkerPool::Job& job;
  Admission::Ticket& ticket;
};

// One RPC, free of gRPC's types.
struct Rpc {
  const google::protobuf::MethodDescriptor* descriptor;
  Role role;
  CallKind kind;

  // From the bytes of a request to those of its response.
  std::function<absl::StatusOr<std::string>(absl::string_view, CallContext&)> handle;

  std::unique_ptr<RpcMeasurements> measurements = std::make_unique<RpcMeasurements>();
};

// An error message, cut to about `max_bytes` between characters.
std::string Shortened(absl::string_view error, size_t max_bytes);

// Describes the RPC called `name`, which `service.*handler` answers. The service must outlive it.
template <typename Service, typename Request, typename Response>
Rpc MakeRpc(const std::string& name, Role role, CallKind kind, const Service& service,
            absl::StatusOr<Response> (Service::*handler)(Request, CallContext&) const) {
  const auto handle = [&service, handler](absl::string_view bytes,
                                          CallContext& call) -> absl::StatusOr<std::string> {
    std::remove_cvref_t<Request> request;
    if (!request.ParseFromArray(bytes.data(), bytes.size())) {
      return FieldError("request", "not a valid ", request.GetTypeName());
    }
    FEINT_ASSIGN_OR_RETURN(const Response response, (service.*handler)(std::move(request), call));
    return response.SerializeAsString();
  };
  return {Response::descriptor()->file()->service(0)->FindMethodByName(name), role, kind, handle};
}

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_RPC_H_
