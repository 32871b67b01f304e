#include "client/jobs/fitting.h"

#include <cmath>

#include "absl/strings/str_format.h"
#include "client/jobs/output/progress.h"
#include "client/jobs/report/figures.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint::jobs {
namespace {

// A warning, if the log's time step differs from the parameter dt. The gains and rates that are
// fitted would be wrong by the ratio of the two.
std::optional<std::string> TimeStepWarning(const v1::Scenario& scenario,
                                           const v1::AuditRequest& request, const PathsLog& log) {
  constexpr double kRelativeTolerance = 0.01;
  if (!log.step_seconds || !scenario.parameters().contains("dt")) return std::nullopt;
  const double dt =
      (request.parameters().contains("dt") ? request.parameters() : scenario.parameters()).at("dt");
  if (std::abs(*log.step_seconds - dt) <= kRelativeTolerance * dt) return std::nullopt;
  return absl::StrFormat(
      "the log's steps take %.4g s, but dt is %g; if that is in seconds, the estimates are wrong "
      "until you set dt=%.4g",
      *log.step_seconds, dt, *log.step_seconds);
}

}  // namespace

absl::StatusOr<Fit> FitLog(const Backend& backend, v1::AuditRequest request, const PathsLog& log,
                           Scheduler* scheduler) {
  absl::Status first_error;
  for (const PathsLog::Episode& episode : log.episodes) {
    first_error.Update(episode.error);
    if (episode.error.ok()) *request.add_paths() = episode.path;
  }
  if (request.paths().empty()) FEINT_RETURN_IF_ERROR(first_error);
  FEINT_ASSIGN_OR_RETURN(const Model model, backend.LocalModel());
  Progress progress("fitting");
  CallOptions options = progress.Options();
  options.scheduler = scheduler;
  FEINT_ASSIGN_OR_RETURN(Fit fit, FitParameters(model, request, options));
  fit.warnings.insert(fit.warnings.end(), log.warnings.begin(), log.warnings.end());
  if (log.wrong_times > 0)
    fit.warnings.push_back(absl::StrCat("rows left out for their times: ", log.wrong_times));
  if (std::optional<std::string> warning = TimeStepWarning(model.scenario(), request, log))
    fit.warnings.push_back(*std::move(warning));
  if (!first_error.ok()) {
    fit.warnings.push_back(
        absl::StrCat("left out ", Count(log.episodes.size() - request.paths_size(), "episode"),
                     "; the first: ", first_error.message()));
  }
  return fit;
}

Table DescribeFit(const Fit& fit) {
  Table table = {{"parameter", "as given", "as fitted", ""}};
  for (const Fit::Parameter& parameter : fit.parameters) {
    table.push_back({parameter.name, WithError(parameter.prior, parameter.prior_stddev),
                     WithError(parameter.mean, parameter.stddev), ""});
  }
  table.emplace_back();
  table.push_back({"error in a step", "as given", "as fitted", "from noise alone"});
  for (const Fit::State& state : fit.states) {
    if (std::isnan(state.error)) continue;
    table.push_back({state.name, Number(state.error_before), Number(state.error),
                     Number(state.expected_error)});
  }
  return table;
}

std::string FitFootnote(const Fit& fit) {
  return absl::StrCat("From ", Count(fit.steps, "step"),
                      fit.jumps > 0 ? ", with " + Count(fit.jumps, "jump") + " left out" : "",
                      "; ± one standard deviation.");
}

Page FitReport(const Backend& backend, const Fit& fit) {
  Page page("Fit", backend.scenario(), backend.request());
  page.lead = FitFootnote(fit);
  page.table = DescribeFit(fit);
  page.warnings = fit.warnings;
  page.figures = {FitFigure(backend.scenario(), fit)};
  return page;
}

}  // namespace feint::jobs
