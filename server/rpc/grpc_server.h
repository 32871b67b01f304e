#ifndef FEINT_SERVER_RPC_GRPC_SERVER_H_
#define FEINT_SERVER_RPC_GRPC_SERVER_H_

#include <chrono>
#include <memory>
#include <vector>

#include "server/network/address.h"
#include "server/options/options.h"
#include "server/rpc/rpc.h"
#include "server/security/certificates.h"

namespace feint::server {

// The gRPC listener, with health and reflection.
//
// It uses the completion-queue API, the only one with which the thread that reads a request can
// answer it, and a waiting call takes up no thread.
class GrpcServer {
 public:
  // Starts serving. The arguments must outlive the result.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(const Options& options,
                                                           const std::vector<Rpc>& rpcs,
                                                           const CallEnvironment& environment,
                                                           Certificates& certificates);

  virtual ~GrpcServer() = default;

  // The address that was bound.
  virtual const Address& address() const = 0;

  // Tells health checks that the server is going, while it still serves.
  virtual void SetNotServing() = 0;

  // Takes no more calls, and returns when the accepted ones are answered or `timeout` has passed.
  // Call this before destruction.
  virtual void Drain(std::chrono::duration<double> timeout) = 0;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_GRPC_SERVER_H_
