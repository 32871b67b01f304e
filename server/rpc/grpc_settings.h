#ifndef FEINT_SERVER_RPC_GRPC_SETTINGS_H_
#define FEINT_SERVER_RPC_GRPC_SETTINGS_H_

#include <grpcpp/server_builder.h>

#include "server/options/options.h"
#include "server/security/certificates.h"

namespace feint::server {

// Sets the address, TLS, limits and rules for connections. `bound_port` is written when the server
// starts, and `certificates` must outlive the server.
void ConfigureGrpc(const Options& options, Certificates& certificates, int* bound_port,
                   grpc::ServerBuilder& builder);

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_GRPC_SETTINGS_H_
