// feint fit.
#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/json.h"
#include "client/jobs/fitting.h"
#include "client/jobs/output/files.h"
#include "client/jobs/summaries.pb.h"
#include "core/errors/status_macros.h"

namespace feint::cli {
namespace {

FitSummary SummaryOfFit(const Fit& fit) {
  FitSummary summary;
  for (const Fit::Parameter& parameter : fit.parameters) {
    v1::Estimate& estimate = (*summary.mutable_estimates())[parameter.name];
    estimate.set_mean(parameter.mean);
    estimate.set_stddev(parameter.stddev);
  }
  for (const Fit::State& state : fit.states) {
    FitSummary::Errors& errors = (*summary.mutable_errors())[state.name];
    errors.set_before(state.error_before);
    errors.set_after(state.error);
    errors.set_expected(state.expected_error);
  }
  summary.set_steps(fit.steps);
  summary.set_jumps(fit.jumps);
  summary.mutable_warnings()->Assign(fit.warnings.begin(), fit.warnings.end());
  return summary;
}

}  // namespace

absl::Status FitToLog(const Flags& flags) {
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.report, {flags.scenario, flags.paths}));
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
  FEINT_ASSIGN_OR_RETURN(const PathsLog log,
                         ReadPaths(flags.paths, backend->ScenarioAsRun(), flags.log));
  FEINT_ASSIGN_OR_RETURN(const Fit fit,
                         FitLog(*backend, backend->NewLogRequest<v1::AuditRequest>(flags), log));
  Warn(fit.warnings);
  if (flags.json) {
    PrintJson(SummaryOfFit(fit));
  } else {
    Print(DescribeFit(fit));
    std::cout << '\n' << FitFootnote(fit) << '\n';
  }
  return flags.report.empty() ? absl::OkStatus() : FitReport(*backend, fit).Write(flags.report);
}

}  // namespace feint::cli
