// feint audit.

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/json.h"
#include "client/jobs/audit_report.h"
#include "client/jobs/auditing.h"
#include "client/jobs/output/files.h"
#include "core/errors/status_macros.h"
#include "feint/host/paths_csv.h"

namespace feint::cli {
namespace {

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

}  // namespace

absl::Status Audit(const Flags& flags) {
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.report, {flags.scenario, flags.paths}));
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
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
    Print(DescribeAudit(response));
    std::cout << "\nsignificance " << Percent(response.significance()) << " (seed "
              << response.seed() << ")\n";
  }
  if (flags.report.empty()) return absl::OkStatus();
  FEINT_ASSIGN_OR_RETURN(const Page page, AuditReport(flags, *backend, log, response));
  return page.Write(flags.report);
}

}  // namespace feint::cli
