#ifndef FEINT_CLIENT_H_
#define FEINT_CLIENT_H_

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "feint/v1/controller.pb.h"
#include "feint/v1/registry.pb.h"

namespace feint {

class Replicas;

struct ClientOptions {
  // The time a call may take, retries included. Near the end of it the server answers
  // ComputeAction from the paths it has, with `truncated` set.
  std::chrono::nanoseconds timeout = std::chrono::seconds(10);

  // The same for Evaluate, Audit, Watch and RegisterScenario.
  std::chrono::nanoseconds long_timeout = std::chrono::minutes(10);

  // How often a call is sent while the answer is UNAVAILABLE. The second attempt is immediate. The
  // pauses then start near 10 ms and double, up to a second.
  int max_attempts = 9;

  // Encrypt, and verify the server. Each of the next four fields implies it.
  bool tls = false;
  // PEM certificates to trust in place of the system's.
  std::filesystem::path ca_file;
  // The client's PEM certificate and key, for mutual TLS.
  std::filesystem::path cert_file;
  std::filesystem::path key_file;
  // The name to expect in the server's certificate, if not the host in the address.
  std::string server_name;

  // A bearer token, or a file that holds one.
  std::string token;
  std::filesystem::path token_file;
};

// Calls feint-server. Copies are cheap and share the connections, and any number of threads may
// call at once. An error has the server's code and message.
//
//   absl::StatusOr<feint::Client> client = feint::Client::Create("127.0.0.1:50051");
//   feint::v1::ComputeActionRequest request;
//   request.set_scenario_id("pendulum");
//   request.add_state(3.1);
//   request.add_state(0.0);
//   absl::StatusOr<feint::v1::ComputeActionResponse> response = client->ComputeAction(request);
class Client {
 public:
  // Replaces the options' timeout for one call.
  using Timeout = std::optional<std::chrono::nanoseconds>;

  // `address` is HOST or HOST:PORT, several of those with commas between, or a gRPC target such as
  // unix:PATH. The default port is 50051. Calls go in turn to every replica that is up, counting
  // each address of a DNS name. Reads the options' files, but does not wait for a connection.
  static absl::StatusOr<Client> Create(absl::string_view address = "127.0.0.1:50051",
                                       const ClientOptions& options = {});

  absl::StatusOr<v1::ComputeActionResponse> ComputeAction(const v1::ComputeActionRequest& request,
                                                          Timeout timeout = {}) const;
  absl::StatusOr<v1::BatchComputeActionsResponse> BatchComputeActions(
      const v1::BatchComputeActionsRequest& request, Timeout timeout = {}) const;
  absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                Timeout timeout = {}) const;
  absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                          Timeout timeout = {}) const;
  absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request,
                                          Timeout timeout = {}) const;

  absl::StatusOr<v1::RegisterScenarioResponse> RegisterScenario(
      const v1::RegisterScenarioRequest& request, Timeout timeout = {}) const;
  absl::StatusOr<v1::GetScenarioResponse> GetScenario(const v1::GetScenarioRequest& request,
                                                      Timeout timeout = {}) const;
  absl::StatusOr<v1::ListScenariosResponse> ListScenarios(
      const v1::ListScenariosRequest& request = {}, Timeout timeout = {}) const;
  // NOT_FOUND can also mean that an attempt whose answer was lost has deleted the scenario.
  absl::StatusOr<v1::DeleteScenarioResponse> DeleteScenario(
      const v1::DeleteScenarioRequest& request, Timeout timeout = {}) const;

 private:
  explicit Client(std::shared_ptr<Replicas> replicas);

  std::shared_ptr<Replicas> replicas_;
};

}  // namespace feint

#endif  // FEINT_CLIENT_H_
