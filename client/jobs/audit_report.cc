#include "client/jobs/audit_report.h"

#include <cmath>

#include "absl/strings/str_join.h"
#include "core/errors/status_macros.h"
#include "feint/host/scenario_message.h"

namespace feint::jobs {
namespace {

using Verdict = v1::AuditResponse::Episode;

constexpr size_t kLongestNote = 600;

std::string Findings(const Verdict& verdict) {
  if (!verdict.error().empty()) return "not judged";
  std::vector<std::string> findings;
  if (verdict.flagged()) findings.emplace_back("flagged");
  if (verdict.off_reference()) findings.emplace_back("off reference");
  if (verdict.off_model()) findings.emplace_back("off model");
  return findings.empty() ? "-" : absl::StrJoin(findings, ", ");
}

std::string PooledFinding(const v1::AuditResponse::Pooled& pooled) {
  if (pooled.flagged()) return "flagged";
  return std::isnan(pooled.p_value()) ? "not judged" : "-";
}

// The path with every row at full length. A state is interpolated linearly between its logged
// values, and whatever else is missing is NaN.
v1::Path WithGapsFilled(v1::Path path, const v1::Scenario& scenario) {
  const auto states = static_cast<int>(StateNames(scenario).size());
  const auto controls = static_cast<int>(ControlNames(scenario).size());
  for (v1::Vector& row : *path.mutable_states()) row.mutable_values()->Resize(states, NAN);
  for (v1::Vector& row : *path.mutable_actions()) row.mutable_values()->Resize(controls, NAN);
  for (int entry = 0; entry < states; ++entry) {
    for (int row = 0, last = -1; row < path.states_size(); ++row) {
      const double value = path.states(row).values(entry);
      if (std::isnan(value)) continue;
      for (int between = last + 1; last >= 0 && between < row; ++between) {
        const double fraction = 1.0 * (between - last) / (row - last);
        path.mutable_states(between)->set_values(
            entry, std::lerp(path.states(last).values(entry), value, fraction));
      }
      last = row;
    }
  }
  return path;
}

}  // namespace

Table DescribeAudit(const v1::AuditResponse& response) {
  const auto number_or_dash = [](double value) { return std::isnan(value) ? "-" : Number(value); };
  Table table = {{"episode", "cost", "llr", "p-value", "reference p", "verdict", "note"}};
  for (const Verdict& verdict : response.episodes()) {
    table.push_back(
        {OneLine(verdict.episode()), number_or_dash(verdict.cost()), number_or_dash(verdict.llr()),
         number_or_dash(verdict.p_value()), number_or_dash(verdict.reference_p_value()),
         Findings(verdict),
         OneLine(verdict.error().empty() ? verdict.note() : verdict.error(), kLongestNote)});
  }
  if (const v1::AuditResponse::Pooled& pooled = response.pooled(); response.episodes_size() > 1) {
    table.push_back({"(together)", "", "", number_or_dash(pooled.p_value()),
                     number_or_dash(pooled.reference_p_value()), PooledFinding(pooled),
                     pooled.note()});
  }
  return table;
}

absl::StatusOr<Page> AuditReport(const Settings& settings, const Backend& backend,
                                 const PathsLog& log, const v1::AuditResponse& response) {
  Page page("Audit", backend.scenario(), backend.request());
  std::vector<EpisodeGroup> groups = {{"not flagged", kReferenceColor},
                                      {"flagged", PolicyColor(0)}};
  size_t counts[2] = {};
  for (int i = 0; i < response.episodes_size(); ++i) {
    const Verdict& verdict = response.episodes(i);
    if (verdict.flagged() || verdict.off_reference() || verdict.off_model())
      page.marked_rows.insert(i + 1);
    if (!verdict.error().empty()) continue;
    EpisodeGroup& group = groups[verdict.flagged()];
    ++counts[verdict.flagged()];
    group.note = Count(counts[verdict.flagged()], "episode");
    if (group.paths.size() == kDrawnPaths) continue;
    group.paths.emplace_back(WithGapsFilled(log.episodes[i].path, backend.scenario()))
        .set_cost(verdict.cost());
    group.step_llrs.emplace_back(verdict.step_llrs().begin(), verdict.step_llrs().end());
  }
  std::erase_if(groups, [](const EpisodeGroup& group) { return group.paths.empty(); });

  absl::StrAppend(&page.settings, " · ", WeightLabel(backend.request().kl_weight()));
  page.lead = response.summary();
  page.table = DescribeAudit(response);
  page.table_last = true;
  if (response.pooled().flagged()) page.marked_rows.insert(response.episodes_size() + 1);
  page.warnings.assign(response.warnings().begin(), response.warnings().end());
  FEINT_ASSIGN_OR_RETURN(const Model model, backend.LocalModel());
  page.figures = {PathsFigure(model, backend.request(), settings.plane, groups),
                  VerdictsFigure(response), LlrFigure(groups)};
  return page;
}

}  // namespace feint::jobs
