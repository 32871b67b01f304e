// feint evaluate.
#include "client/cli/commands/commands.h"
#include "client/cli/output/files.h"
#include "client/cli/output/json.h"
#include "client/cli/output/progress.h"
#include "client/cli/report/figures.h"
#include "core/errors/status_macros.h"

namespace feint::cli {
namespace {

std::string PercentIf(bool known, double fraction) { return known ? Percent(fraction) : "-"; }

Table Describe(const v1::EvaluateResponse& response) {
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

}  // namespace

absl::Status Evaluate(const Flags& flags) {
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.report, {flags.scenario}));
  FEINT_ASSIGN_OR_RETURN(const auto backend, Backend::Open(flags));
  FEINT_RETURN_IF_ERROR(backend->RequireState());
  auto request = backend->NewRequest<v1::EvaluateRequest>();
  *request.mutable_state() = backend->request().state();
  request.mutable_kl_weights()->Assign(flags.kl_weights.begin(), flags.kl_weights.end());
  if (flags.kl_budget) request.set_kl_budget(*flags.kl_budget);
  if (flags.significance) request.set_significance(*flags.significance);
  request.set_return_roc(flags.return_roc || !flags.report.empty());
  FEINT_ASSIGN_OR_RETURN(const v1::EvaluateResponse response,
                         backend->Evaluate(request, Progress("evaluating").Options()));

  Warn(response.warnings());
  if (flags.json) {
    PrintJson(response);
  } else {
    Print(Describe(response));
    if (response.samples() > 0) {
      std::cout << '\n'
                << Count(response.samples(), "reference path") << " (seed " << response.seed()
                << ")\n";
    }
  }
  if (flags.report.empty()) return absl::OkStatus();
  Page page("Evaluation", backend->scenario(), backend->request());
  page.table = Describe(response);
  page.warnings.assign(response.warnings().begin(), response.warnings().end());
  page.figures = {TradeFigure(*backend, request, response)};
  return page.Write(flags.report);
}

}  // namespace feint::cli
