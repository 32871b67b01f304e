// feint audit.
#include <algorithm>

#include "client/cli/auditing.h"
#include "client/cli/commands/commands.h"
#include "client/cli/output/files.h"
#include "client/cli/output/json.h"
#include "client/cli/report/figures.h"
#include "core/errors/status_macros.h"
#include "feint/host/paths_csv.h"

namespace feint::cli {
namespace {

using Verdict = v1::AuditResponse::Episode;

Table Describe(const v1::AuditResponse& response) {
  Table table = {{"episode", "cost", "llr", "p-value", "flagged", "note"}};
  for (const Verdict& verdict : response.episodes()) {
    table.push_back({OneLine(verdict.episode()), Number(verdict.cost()), Number(verdict.llr()),
                     (verdict.p_value_is_bound() ? "≤ " : "") + Number(verdict.p_value()),
                     verdict.flagged() ? "yes" : "no", OneLine(verdict.note(), 400)});
  }
  return table;
}

Table DescribeSteps(const std::vector<v1::Path>& paths, const v1::AuditResponse& response) {
  Table table = {{"episode", "step", "step llr", "llr so far"}};
  for (int i = 0; i < response.episodes_size(); ++i) {
    uint32_t step = paths[i].step();
    double sum = 0;
    for (const double llr : response.episodes(i).step_llrs()) {
      sum += llr;
      table.push_back(
          {OneLine(paths[i].episode()), absl::StrCat(step++), Number(llr), Number(sum)});
    }
  }
  table.emplace_back();
  return table;
}

std::string Conclusion(const v1::AuditResponse& response) {
  const auto& verdicts = response.episodes();
  return absl::StrCat(
      std::count_if(verdicts.begin(), verdicts.end(), std::mem_fn(&Verdict::flagged)), " of ",
      Count(verdicts.size(), "episode"), " flagged at a significance of ",
      Percent(response.significance()));
}

absl::Status Report(const Flags& flags, const Backend& backend, const std::vector<v1::Path>& paths,
                    const v1::AuditResponse& response) {
  std::vector<Group> groups = {{"not flagged", kReferenceColor}, {"flagged", PolicyColor(0)}};
  size_t counts[2] = {};
  for (int i = 0; i < response.episodes_size(); ++i) {
    const Verdict& verdict = response.episodes(i);
    Group& group = groups[verdict.flagged()];
    group.note = Count(++counts[verdict.flagged()], "episode");
    if (group.paths.size() == kDrawnPaths) continue;
    group.paths.emplace_back(paths[i]).set_cost(verdict.cost());
    group.step_llrs.emplace_back(verdict.step_llrs().begin(), verdict.step_llrs().end());
  }
  std::erase_if(groups, [](const Group& group) { return group.paths.empty(); });

  Page page(backend.scenario(), backend.request());
  absl::StrAppend(&page.settings, " · ", WeightLabel(backend.request().kl_weight()), " · ",
                  Conclusion(response));
  page.table = Describe(response);
  page.warnings.assign(response.warnings().begin(), response.warnings().end());
  FEINT_ASSIGN_OR_RETURN(const Model model, backend.LocalModel());
  page.figures = {PathsFigure(model, backend.request(), groups), RatioFigure(groups)};
  return page.Write(flags.report);
}

}  // namespace

absl::Status Audit(const Flags& flags) {
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.report, {flags.scenario, flags.paths}));
  FEINT_ASSIGN_OR_RETURN(const auto backend, Backend::Open(flags));
  FEINT_ASSIGN_OR_RETURN(const auto paths, ReadPaths(flags.paths, backend->scenario()));
  auto request = backend->NewRequest<v1::AuditRequest>();
  request.set_kl_weight(backend->request().kl_weight());
  if (flags.significance) request.set_significance(*flags.significance);
  request.set_return_steps(flags.return_steps || !flags.report.empty());
  FEINT_ASSIGN_OR_RETURN(const v1::AuditResponse response, AuditPaths(*backend, request, paths));

  Warn(response.warnings());
  if (flags.json) {
    PrintJson(response);
  } else {
    if (flags.return_steps) Print(DescribeSteps(paths, response));
    Print(Describe(response));
    std::cout << '\n' << Conclusion(response) << " (seed " << response.seed() << ")\n";
  }
  return flags.report.empty() ? absl::OkStatus() : Report(flags, *backend, paths, response);
}

}  // namespace feint::cli
