// feint evaluate.
#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/json.h"
#include "client/jobs/comparison.h"
#include "client/jobs/evaluation_report.h"
#include "client/jobs/output/files.h"
#include "client/jobs/output/progress.h"
#include "client/jobs/summaries.pb.h"
#include "core/errors/status_macros.h"

namespace feint::cli {
namespace {

// Prints how many episodes or paths the figures come from, and what they leave out.
void PrintFootnotes(const v1::Scenario& scenario, const v1::EvaluateRequest& request,
                    const v1::EvaluateResponse& response) {
  if (response.episodes() > 0) {
    std::cout << '\n'
              << Count(response.episodes(), "episode") << " of at most "
              << Count(response.steps(), "step") << ", ± one standard error (seed "
              << response.seed() << ")\n";
  } else if (response.samples() > 0) {
    std::cout << '\n'
              << Count(response.samples(), "reference path") << " (seed " << response.seed()
              << ")\n";
  }
  if (!scenario.uncertain().empty() && response.episodes() == 0)
    std::cout
        << "These figures take each parameter that the estimator learns to have its given value.\n";
  if (scenario.receding() && !request.has_steps()) {
    std::cout << "These figures cover one horizon of " << Count(scenario.horizon(), "step")
              << ". For a whole mission, give --steps.\n";
  }
}

// Fails if episodes were asked for and none was run: an older server ignores fields that it does
// not know.
absl::Status CheckEpisodes(const v1::EvaluateRequest& request,
                           const v1::EvaluateResponse& response) {
  if ((request.has_steps() || request.has_episodes()) && response.episodes() == 0)
    return absl::UnimplementedError("this server is too old for --steps and --episodes");
  return absl::OkStatus();
}

absl::Status EvaluateVariedParameter(const Flags& flags, const Backend& backend,
                                     const v1::EvaluateRequest& request) {
  FEINT_ASSIGN_OR_RETURN(const Comparison comparison,
                         Compare(backend, request, flags.varied, flags.varied_values));
  FEINT_RETURN_IF_ERROR(CheckEpisodes(request, comparison.runs[0]));
  Warn(comparison.Warnings());
  if (flags.json) {
    Evaluations all;
    all.mutable_runs()->Assign(comparison.runs.begin(), comparison.runs.end());
    PrintJson(all);
  } else {
    Print(DescribeComparison(comparison));
    PrintFootnotes(backend.scenario(), request, comparison.runs[0]);
  }
  if (flags.report.empty()) return absl::OkStatus();
  return ComparisonReport(backend, request, comparison).Write(flags.report);
}

}  // namespace

absl::Status Evaluate(const Flags& flags) {
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.report, {flags.scenario}));
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
  FEINT_RETURN_IF_ERROR(backend->RequireState());
  auto request = backend->NewRequest<v1::EvaluateRequest>();
  *request.mutable_state() = backend->request().state();
  request.mutable_kl_weights()->Assign(flags.kl_weights.begin(), flags.kl_weights.end());
  if (flags.kl_budget) request.set_kl_budget(*flags.kl_budget);
  if (flags.steps > 0) request.set_steps(flags.steps);
  if (flags.mission_episodes > 0) request.set_episodes(flags.mission_episodes);
  if (flags.significance) request.set_significance(*flags.significance);
  request.set_return_roc(flags.return_roc || !flags.report.empty());
  if (!flags.varied.empty()) return EvaluateVariedParameter(flags, *backend, request);
  FEINT_ASSIGN_OR_RETURN(const v1::EvaluateResponse response,
                         backend->Evaluate(request, Progress("evaluating").Options()));
  FEINT_RETURN_IF_ERROR(CheckEpisodes(request, response));

  Warn(response.warnings());
  if (flags.json) {
    PrintJson(response);
  } else {
    Print(DescribeEvaluation(response));
    PrintFootnotes(backend->scenario(), request, response);
  }
  if (flags.report.empty()) return absl::OkStatus();
  return EvaluationReport(*backend, request, response).Write(flags.report);
}

}  // namespace feint::cli
