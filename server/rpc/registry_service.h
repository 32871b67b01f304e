#ifndef FEINT_SERVER_RPC_REGISTRY_SERVICE_H_
#define FEINT_SERVER_RPC_REGISTRY_SERVICE_H_

#include <vector>

#include "feint/v1/registry.pb.h"
#include "server/registry/catalog.h"
#include "server/registry/registered_scenarios.h"
#include "server/rpc/rpc.h"

namespace feint::server {

// feint.v1.Registry.
class RegistryService {
 public:
  RegistryService(const Catalog& catalog, RegisteredScenarios& registered)
      : catalog_(catalog), registered_(registered) {}

  void AddRpcs(std::vector<Rpc>& rpcs) const;

 private:
  absl::StatusOr<v1::RegisterScenarioResponse> Register(v1::RegisterScenarioRequest request,
                                                        CallContext& call) const;
  absl::StatusOr<v1::GetScenarioResponse> Get(const v1::GetScenarioRequest& request,
                                              CallContext& call) const;
  absl::StatusOr<v1::ListScenariosResponse> List(const v1::ListScenariosRequest& request,
                                                 CallContext& call) const;
  absl::StatusOr<v1::DeleteScenarioResponse> Delete(const v1::DeleteScenarioRequest& request,
                                                    CallContext& call) const;

  const Catalog& catalog_;
  RegisteredScenarios& registered_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_REGISTRY_SERVICE_H_
