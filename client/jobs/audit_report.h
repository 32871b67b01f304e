#ifndef FEINT_CLIENT_JOBS_AUDIT_REPORT_H_
#define FEINT_CLIENT_JOBS_AUDIT_REPORT_H_

#include "client/jobs/report/figures.h"
#include "feint/host/paths_csv.h"

namespace feint::jobs {

Table DescribeAudit(const v1::AuditResponse& response);

// `response` has a verdict for each episode of `log`.
absl::StatusOr<Page> AuditReport(const Settings& settings, const Backend& backend,
                                 const PathsLog& log, const v1::AuditResponse& response);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_AUDIT_REPORT_H_
