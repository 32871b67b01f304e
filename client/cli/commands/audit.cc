// feint audit.
#include <algorithm>
#include <cmath>

#include "absl/strings/str_join.h"
#include "client/cli/auditing.h"
#include "client/cli/commands/commands.h"
#include "client/cli/labels.h"
#include "client/cli/output/files.h"
#include "client/cli/output/json.h"
#include "client/cli/report/figures.h"
#include "core/errors/status_macros.h"
#include "feint/host/paths_csv.h"
#include "feint/host/scenario_message.h"
#include "feint/host/verdicts.h"

namespace feint::cli {
namespace {

using Verdict = v1::AuditResponse::Episode;

std::string Findings(const Verdict& verdict) {
  if (!verdict.error().empty()) return "not judged";
  std::vector<std::string> findings;
  if (verdict.flagged()) findings.emplace_back("flagged");
  if (verdict.off_reference()) findings.emplace_back("off reference");
  if (verdict.off_model()) findings.emplace_back("off model");
  return findings.empty() ? "-" : absl::StrJoin(findings, ", ");
}

Table Describe(const v1::AuditResponse& response) {
  const auto figure = [](double value) { return std::isnan(value) ? "-" : Number(value); };
  Table table = {{"episode", "cost", "llr", "p-value", "reference p", "verdict", "note"}};
  for (const Verdict& verdict : response.episodes()) {
    table.push_back({OneLine(verdict.episode()), figure(verdict.cost()), figure(verdict.llr()),
                     figure(verdict.p_value()), figure(verdict.reference_p_value()),
                     Findings(verdict), OneLine(verdict.error() + verdict.note(), 400)});
  }
  if (const v1::AuditResponse::Pooled& pooled = response.pooled(); response.episodes_size() > 1) {
    table.push_back({"(together)", "", "", Number(pooled.p_value()),
                     Number(pooled.reference_p_value()), pooled.flagged() ? "flagged" : "-",
                     pooled.note()});
  }
  return table;
}

Table DescribeSteps(const PathsLog& log, const v1::AuditResponse& response) {
  Table table = {{"episode", "step", "step llr", "llr so far"}};
  for (int i = 0; i < response.episodes_size(); ++i) {
    const v1::Path& path = log.episodes[i].path;
    uint32_t step = path.step();
    double sum = 0;
    for (const double llr : response.episodes(i).step_llrs()) {
      sum += llr;
      table.push_back({OneLine(path.episode()), absl::StrCat(step++), Number(llr), Number(sum)});
    }
  }
  table.emplace_back();
  return table;
}

// A path with every row filled, by NaN where the log has nothing.
v1::Path Drawable(v1::Path path, const v1::Scenario& scenario) {
  const auto states = static_cast<int>(StateNames(scenario).size());
  const auto controls = static_cast<int>(ControlNames(scenario).size());
  for (v1::Vector& row : *path.mutable_states()) row.mutable_values()->Resize(states, NAN);
  for (v1::Vector& row : *path.mutable_actions()) row.mutable_values()->Resize(controls, NAN);
  return path;
}

absl::Status Report(const Flags& flags, const Backend& backend, const PathsLog& log,
                    const v1::AuditResponse& response) {
  Page page("Audit", backend.scenario(), backend.request());
  std::vector<Group> groups = {{"not flagged", kReferenceColor}, {"flagged", PolicyColor(0)}};
  size_t counts[2] = {};
  for (int i = 0; i < response.episodes_size(); ++i) {
    const Verdict& verdict = response.episodes(i);
    if (verdict.flagged() || verdict.off_reference() || verdict.off_model())
      page.marked_rows.insert(i + 1);
    if (!verdict.error().empty()) continue;
    Group& group = groups[verdict.flagged()];
    group.note = Count(++counts[verdict.flagged()], "episode");
    if (group.paths.size() == kDrawnPaths) continue;
    group.paths.emplace_back(Drawable(log.episodes[i].path, backend.scenario()))
        .set_cost(verdict.cost());
    group.step_llrs.emplace_back(verdict.step_llrs().begin(), verdict.step_llrs().end());
  }
  std::erase_if(groups, [](const Group& group) { return group.paths.empty(); });

  absl::StrAppend(&page.settings, " · ", WeightLabel(backend.request().kl_weight()));
  page.lead = response.summary();
  page.table = Describe(response);
  page.table_last = true;
  if (response.pooled().flagged()) page.marked_rows.insert(response.episodes_size() + 1);
  page.warnings.assign(response.warnings().begin(), response.warnings().end());
  FEINT_ASSIGN_OR_RETURN(const Model model, backend.LocalModel());
  page.figures = {PathsFigure(model, backend.request(), flags.plane, groups),
                  VerdictsFigure(response), RatioFigure(groups)};
  return page.Write(flags.report);
}

// Audits the episodes that could be read, and gives the others their errors.
absl::StatusOr<v1::AuditResponse> AuditLog(const Backend& backend, const v1::AuditRequest& request,
                                           const PathsLog& log) {
  std::vector<v1::Path> paths;
  for (const PathsLog::Episode& episode : log.episodes) {
    if (episode.error.ok()) paths.push_back(episode.path);
  }
  FEINT_ASSIGN_OR_RETURN(v1::AuditResponse response, AuditPaths(backend, request, paths));
  for (const std::string& warning : log.warnings) response.add_warnings(warning);
  google::protobuf::RepeatedPtrField<Verdict> judged;
  judged.Swap(response.mutable_episodes());
  auto next = judged.begin();
  LabelTwins twins;
  google::protobuf::RepeatedPtrField<std::string> warnings;
  for (const PathsLog::Episode& episode : log.episodes) {
    *response.add_episodes() =
        episode.error.ok() ? std::move(*next++) : Unjudged(episode.path.episode(), episode.error);
    if (!episode.error.ok())
      *warnings.Add() = absl::StrCat(episode.error.message(), "; that episode was not judged");
    if (const auto warning = twins.Add(episode.path.episode())) *warnings.Add() = *warning;
  }
  MergeWarnings(warnings, *response.mutable_warnings());
  response.set_summary(SummaryOf(response));
  return response;
}

}  // namespace

absl::Status Audit(const Flags& flags) {
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.report, {flags.scenario, flags.paths}));
  FEINT_ASSIGN_OR_RETURN(const auto backend, Backend::Open(flags));
  FEINT_RETURN_IF_ERROR(CheckPlane(backend->scenario(), flags.plane));
  FEINT_ASSIGN_OR_RETURN(const PathsLog log,
                         ReadPaths(flags.paths, backend->ScenarioAsRun(), flags.log));
  auto request = backend->NewLogRequest<v1::AuditRequest>(flags);
  request.set_return_steps(flags.return_steps || !flags.report.empty());
  FEINT_ASSIGN_OR_RETURN(const v1::AuditResponse response, AuditLog(*backend, request, log));

  Warn(response.warnings());
  if (flags.json) {
    PrintJson(response);
  } else {
    std::cout << response.summary() << "\n\n";
    if (flags.return_steps) Print(DescribeSteps(log, response));
    Print(Describe(response));
    std::cout << "\nsignificance " << Percent(response.significance()) << " (seed "
              << response.seed() << ")\n";
  }
  return flags.report.empty() ? absl::OkStatus() : Report(flags, *backend, log, response);
}

}  // namespace feint::cli
