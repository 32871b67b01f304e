#ifndef FEINT_CLIENT_JOBS_AUDITING_H_
#define FEINT_CLIENT_JOBS_AUDITING_H_

#include <span>
#include <vector>

#include "client/jobs/backend.h"
#include "feint/host/paths_csv.h"

namespace feint::jobs {

// Audits any number of paths with the settings of `request`, in as many calls as the limits on
// messages and work need. The split depends on the paths and settings alone.
absl::StatusOr<v1::AuditResponse> AuditPaths(const Backend& backend, v1::AuditRequest request,
                                             std::span<const v1::Path> paths);

// Audits the episodes that could be read, and gives the others their errors.
absl::StatusOr<v1::AuditResponse> AuditLog(const Backend& backend, const v1::AuditRequest& request,
                                           const PathsLog& log);

// Appends the warnings that `to` does not have yet.
void MergeWarnings(const google::protobuf::RepeatedPtrField<std::string>& from,
                   google::protobuf::RepeatedPtrField<std::string>& to);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_AUDITING_H_
