#ifndef FEINT_CLIENT_JOBS_FITTING_H_
#define FEINT_CLIENT_JOBS_FITTING_H_

#include "client/jobs/backend.h"
#include "client/jobs/report/page.h"
#include "feint/host/fit.h"
#include "feint/host/paths_csv.h"

namespace feint::jobs {

// Fits the episodes that could be read, with the settings of `request`, and warns of the others. It
// runs in this process, whatever the backend.
absl::StatusOr<Fit> FitLog(const Backend& backend, v1::AuditRequest request, const PathsLog& log,
                           Scheduler* scheduler = nullptr);

// The parameters, and then the states' errors.
Table DescribeFit(const Fit& fit);

// A sentence that says how many steps the fit used, and what its ± means.
std::string FitFootnote(const Fit& fit);

Page FitReport(const Backend& backend, const Fit& fit);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_FITTING_H_
