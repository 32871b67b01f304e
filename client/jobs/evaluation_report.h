#ifndef FEINT_CLIENT_JOBS_EVALUATION_REPORT_H_
#define FEINT_CLIENT_JOBS_EVALUATION_REPORT_H_

#include "client/jobs/report/figures.h"

namespace feint::jobs {

Table DescribeEvaluation(const v1::EvaluateResponse& response);

// For the `response` that `request` got with `return_roc`.
Page EvaluationReport(const Backend& backend, const v1::EvaluateRequest& request,
                      const v1::EvaluateResponse& response);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_EVALUATION_REPORT_H_
