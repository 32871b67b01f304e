// The limit of any service: a gRPC server that answers ComputeAction with nothing, at once. It
// gives `feint load` a scenario with one state, and prints the loopback port on which it listens.
#include <grpcpp/grpcpp.h>

#include <iostream>

#include "feint/v1/controller.grpc.pb.h"
#include "feint/v1/registry.grpc.pb.h"

namespace feint {
namespace {

grpc::ServerUnaryReactor* Finish(grpc::CallbackServerContext* context) {
  grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
  reactor->Finish(grpc::Status::OK);
  return reactor;
}

class EmptyController : public v1::Controller::CallbackService {
  grpc::ServerUnaryReactor* ComputeAction(grpc::CallbackServerContext* context,
                                          const v1::ComputeActionRequest* /*request*/,
                                          v1::ComputeActionResponse* /*response*/) override {
    return Finish(context);
  }
};

class OneScenario : public v1::Registry::CallbackService {
  grpc::ServerUnaryReactor* GetScenario(grpc::CallbackServerContext* context,
                                        const v1::GetScenarioRequest* /*request*/,
                                        v1::GetScenarioResponse* response) override {
    response->mutable_scenario()->add_state("x");
    response->mutable_scenario()->add_initial_state(0);
    return Finish(context);
  }
};

}  // namespace
}  // namespace feint

int main() {
  feint::EmptyController controller;
  feint::OneScenario registry;
  int port = 0;
  const std::unique_ptr<grpc::Server> server =
      grpc::ServerBuilder()
          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
          .RegisterService(&controller)
          .RegisterService(&registry)
          .BuildAndStart();
  if (server == nullptr) return 1;
  std::cout << port << std::endl;
  server->Wait();
}
