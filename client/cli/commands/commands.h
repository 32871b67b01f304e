// The commands of docs/cli.md. Each prints its result to standard output and its warnings to
// standard error. INVALID_ARGUMENT and NOT_FOUND are bad input.
#ifndef FEINT_CLIENT_CLI_COMMANDS_COMMANDS_H_
#define FEINT_CLIENT_CLI_COMMANDS_COMMANDS_H_

#include "absl/status/status.h"
#include "client/cli/flags.h"

namespace feint::cli {

absl::Status Check(const Flags& flags);
absl::Status Act(const Flags& flags);
absl::Status Simulate(const Flags& flags);
absl::Status Live(const Flags& flags);
absl::Status FitToLog(const Flags& flags);
absl::Status Evaluate(const Flags& flags);
absl::Status Audit(const Flags& flags);
absl::Status Watch(const Flags& flags);
absl::Status RegisterScenario(const Flags& flags);
absl::Status ListScenarios(const Flags& flags);
absl::Status GetScenario(const Flags& flags);
absl::Status DeleteScenario(const Flags& flags);
absl::Status Load(const Flags& flags);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_COMMANDS_COMMANDS_H_
