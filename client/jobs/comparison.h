// Evaluates a scenario for several values of one parameter, as a supervisor who compares references
// does.
#ifndef FEINT_CLIENT_JOBS_COMPARISON_H_
#define FEINT_CLIENT_JOBS_COMPARISON_H_

#include <span>
#include <string>
#include <vector>

#include "client/jobs/backend.h"
#include "client/jobs/report/page.h"

namespace feint::jobs {

struct Comparison {
  // As in "spread = 0.5".
  std::string LabelOf(const v1::EvaluateResponse& run) const;

  // The warnings of all the runs, each after its run's label.
  std::vector<std::string> Warnings() const;

  std::string parameter;
  std::vector<v1::EvaluateResponse> runs;  // at least one, each with its value in `parameters`
};

// All the runs have the request's seed, so that they differ by the parameter and not by sampling
// noise.
absl::StatusOr<Comparison> Compare(const Backend& backend, v1::EvaluateRequest request,
                                   const std::string& parameter, std::span<const double> values);

Table DescribeComparison(const Comparison& comparison);
Page ComparisonReport(const Backend& backend, v1::EvaluateRequest request,
                      const Comparison& comparison);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_COMPARISON_H_
