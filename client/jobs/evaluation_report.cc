#include "client/jobs/evaluation_report.h"

namespace feint::jobs {
namespace {

std::string PercentIf(bool known, double fraction) { return known ? Percent(fraction) : "-"; }

}  // namespace

Table DescribeEvaluation(const v1::EvaluateResponse& response) {
  Table table = {{"kl_weight", "value", "expected cost", "KL (nats)", "zero cost", "error bound",
                  "detected at " + Percent(response.significance()), "effective samples"}};
  if (response.has_reference_expected_cost()) {
    const std::string cost = Number(response.reference_expected_cost());
    table.push_back({"reference", cost, cost, "0",
                     PercentIf(response.has_reference_zero_cost_probability(),
                               response.reference_zero_cost_probability()),
                     "0.5", Percent(response.significance()), "-"});
  }
  for (const v1::EvaluateResponse::Point& point : response.points()) {
    table.push_back(
        {Number(point.kl_weight()), Number(point.value()), Number(point.expected_cost()),
         Number(point.kl_divergence()),
         PercentIf(point.has_zero_cost_probability(), point.zero_cost_probability()),
         Number(point.error_bound()),
         PercentIf(point.has_detection_power(), point.detection_power()),
         point.has_effective_sample_size() ? Number(point.effective_sample_size()) : "-"});
  }
  return table;
}

Page EvaluationReport(const Backend& backend, const v1::EvaluateRequest& request,
                      const v1::EvaluateResponse& response) {
  Page page("Evaluation", backend.scenario(), backend.request());
  page.table = DescribeEvaluation(response);
  page.warnings.assign(response.warnings().begin(), response.warnings().end());
  page.figures = {TradeFigure(backend, request, response)};
  return page;
}

}  // namespace feint::jobs
