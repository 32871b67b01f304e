#ifndef FEINT_CLIENT_CLI_AUDITING_H_
#define FEINT_CLIENT_CLI_AUDITING_H_

#include <span>
#include <vector>

#include "client/cli/backend.h"

namespace feint::cli {

// Audits any number of paths with the settings of `request`, in as many calls as the limits on
// messages and work need. The split depends on the paths and settings alone.
absl::StatusOr<v1::AuditResponse> AuditPaths(const Backend& backend, v1::AuditRequest request,
                                             std::span<const v1::Path> paths);

// Appends the warnings that `to` does not have yet.
void MergeWarnings(const google::protobuf::RepeatedPtrField<std::string>& from,
                   google::protobuf::RepeatedPtrField<std::string>& to);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_AUDITING_H_
