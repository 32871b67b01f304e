#ifndef FEINT_CLIENT_CLI_LOAD_GENERATOR_H_
#define FEINT_CLIENT_CLI_LOAD_GENERATOR_H_

#include "absl/status/statusor.h"
#include "client/cli/flags.h"
#include "client/jobs/summaries.pb.h"

namespace feint::cli {

// Sends `request` to --server for --seconds, each time with a new seed, and never retries.
//
// Without --rate, each of --agents sends again as soon as it has a reply. With it the calls are
// evenly spaced whatever the replies do, and latency and deadline count from the time a call was
// due, so that a stall on either side is not hidden.
//
// Fails only if a first, unmeasured call shows that the request itself is refused.
absl::StatusOr<LoadSummary> GenerateLoad(const Flags& flags, v1::ComputeActionRequest request,
                                         bool receding);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_LOAD_GENERATOR_H_
