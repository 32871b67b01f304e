#ifndef FEINT_SERVER_SERVER_H_
#define FEINT_SERVER_SERVER_H_

#include <string>
#include <vector>

#include "server/monitoring/http_server.h"
#include "server/options/options.h"
#include "server/registry/scenario_directory.h"
#include "server/rpc/controller_service.h"
#include "server/rpc/grpc_server.h"
#include "server/rpc/registry_service.h"

namespace feint::server {

// The parts of feint-server, and the order in which they start and stop.
class Server {
 public:
  Server(Options options, Simulators simulators);

  // Returns once the server is ready. A bad file is INVALID_ARGUMENT.
  absl::Status Start();

  // Stops being ready, serves for the drain delay, and then finishes the accepted calls.
  void Drain();

 private:
  absl::Status OpenDataDirectory() const;
  std::vector<Rpc> Rpcs() const;
  std::string Metrics();

  // Each part uses only those above it, and is destroyed before them.
  const Options options_;
  const ModelOptions model_options_;
  Catalog catalog_;
  ScenarioDirectory directory_;
  const DataDirectory data_;
  RegisteredScenarios registered_;
  Tokens tokens_;
  Certificates certificates_;
  Watcher directory_watcher_;
  Watcher data_watcher_;
  Watcher token_watcher_;
  Watcher certificate_watcher_;
  Admission admission_;
  Threads threads_;
  WorkerPool pool_;
  const ControllerService controller_;
  const RegistryService registry_;
  const std::vector<Rpc> rpcs_;
  HttpServer http_;
  std::unique_ptr<GrpcServer> grpc_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_SERVER_H_
