// Summarises and combines the verdicts of an audit.
#ifndef FEINT_HOST_VERDICTS_H_
#define FEINT_HOST_VERDICTS_H_

#include <span>
#include <string>

#include "absl/status/status.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// The response's `summary`.
std::string SummaryOf(const v1::AuditResponse& response);

// The pooled verdict of a log that was audited in parts, by Fisher's method.
v1::AuditResponse::Pooled JoinPooled(std::span<const v1::AuditResponse::Pooled> parts,
                                     double significance);

// The verdict on a path that could not be judged.
v1::AuditResponse::Episode Unjudged(const std::string& episode, const absl::Status& why);

}  // namespace feint

#endif  // FEINT_HOST_VERDICTS_H_
