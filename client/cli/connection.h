#ifndef FEINT_CLIENT_CLI_CONNECTION_H_
#define FEINT_CLIENT_CLI_CONNECTION_H_

#include <memory>

#include "absl/status/statusor.h"
#include "client/cli/flags.h"
#include "client/jobs/backend.h"
#include "feint/client.h"

namespace feint::cli {

// Reads and compiles the flags' scenario file or, with --server, fetches the scenario.
absl::StatusOr<std::unique_ptr<Backend>> OpenBackend(const Flags& flags);

// A client for --server and the connection flags.
absl::StatusOr<Client> Connect(const Flags& flags);

// The scenario and --revision that the flags name.
absl::StatusOr<v1::GetScenarioResponse> Fetch(const Client& client, const Flags& flags);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_CONNECTION_H_
