#include "client/jobs/evaluation_report.h"

namespace feint::jobs {
namespace {

std::string PercentIf(bool known, double fraction) { return known ? Percent(fraction) : "-"; }

}  // namespace

Table DescribeEvaluation(const v1::EvaluateResponse& response) {
  // A mean over episodes is shown with its standard error, since they are few enough for it to
  // matter.
  const auto mean = [&](double value, double error) {
    return response.episodes() > 0 ? WithError(value, error) : Number(value);
  };
  const auto power = [&](const v1::EvaluateResponse::Point& point) {
    return point.detection_power_standard_error() > 0
               ? WithError(100 * point.detection_power(),
                           100 * point.detection_power_standard_error(), "%")
               : PercentIf(point.has_detection_power(), point.detection_power());
  };
  Table table = {{"kl_weight", "value", "expected cost", "KL (nats)", "zero cost", "error bound",
                  "detected at " + Percent(response.significance()), "episodes needed",
                  "effective samples"}};
  if (response.has_reference_expected_cost()) {
    const std::string cost =
        mean(response.reference_expected_cost(), response.reference_expected_cost_standard_error());
    table.push_back({"reference", cost, cost, "0",
                     PercentIf(response.has_reference_zero_cost_probability(),
                               response.reference_zero_cost_probability()),
                     "0.5", Percent(response.significance()), "-", "-"});
  }
  for (const v1::EvaluateResponse::Point& point : response.points()) {
    table.push_back(
        {Number(point.kl_weight()), mean(point.value(), point.value_standard_error()),
         mean(point.expected_cost(), point.expected_cost_standard_error()),
         mean(point.kl_divergence(), point.kl_divergence_standard_error()),
         PercentIf(point.has_zero_cost_probability(), point.zero_cost_probability()),
         Number(point.error_bound()), power(point),
         point.has_episodes_needed() ? absl::StrCat(point.episodes_needed()) : "too many to tell",
         point.has_effective_sample_size() ? Number(point.effective_sample_size()) : "-"});
  }
  return table;
}

Page EvaluationReport(const Backend& backend, const v1::EvaluateRequest& request,
                      const v1::EvaluateResponse& response) {
  Page page("Evaluation", backend.scenario(), backend.request());
  page.table = DescribeEvaluation(response);
  page.warnings.assign(response.warnings().begin(), response.warnings().end());
  const TradeOffs curve = TradeCurve(backend, request, response);
  page.figures = {TradeFigure(response, curve), GainFigure({{"this reference", &response, curve}})};
  return page;
}

}  // namespace feint::jobs
