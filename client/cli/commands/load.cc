// feint load.
#include <map>

#include "absl/strings/str_join.h"
#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/json.h"
#include "client/cli/load_generator.h"
#include "client/jobs/output/text.h"
#include "core/errors/status_macros.h"

namespace feint::cli {
namespace {

std::vector<std::string> TimesRow(const char* label, const LoadSummary::Times& times) {
  return {label, Duration(times.p50()), Duration(times.p90()), Duration(times.p99()),
          Duration(times.max())};
}

Table Describe(const LoadSummary& summary) {
  std::string errors = absl::StrCat(summary.errors());
  if (summary.errors() > 0) {
    const std::map<std::string, uint64_t> codes(summary.errors_by_code().begin(),
                                                summary.errors_by_code().end());
    absl::StrAppend(&errors, " (", absl::StrJoin(codes, ", ", absl::PairFormatter(" ")), ")");
  }
  Table table = {
      {"calls", absl::StrCat(summary.calls(), " in ", Duration(summary.seconds()))},
      {"answers", absl::StrCat(summary.answers(), " (", summary.truncated(), " truncated, ",
                               summary.late(), " late)")},
      {"errors", errors},
      {"throughput", absl::StrCat(Number(summary.answers_per_second()), " answers/s, ",
                                  Number(summary.paths_per_second() / 1e6), " million paths/s")}};
  if (summary.answers() > 0) {
    table.insert(table.end(), {{},
                               {"", "p50", "p90", "p99", "max"},
                               TimesRow("latency", summary.latency_seconds()),
                               TimesRow("compute", summary.compute_seconds()),
                               TimesRow("overhead", summary.overhead_seconds())});
  }
  return table;
}

}  // namespace

absl::Status Load(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
  FEINT_RETURN_IF_ERROR(backend->RequireState());
  // Unlike the backend's request, this one is pinned to a revision only by --revision. So the
  // agents follow a scenario that changes, as robots do.
  v1::ComputeActionRequest request = flags.request;
  request.set_scenario_id(flags.scenario);
  *request.mutable_state() = backend->request().state();
  FEINT_ASSIGN_OR_RETURN(const LoadSummary summary,
                         GenerateLoad(flags, request, backend->scenario().receding()));
  if (flags.json) {
    PrintJson(summary);
  } else {
    Print(Describe(summary));
  }
  return summary.answers() > 0 ? absl::OkStatus() : absl::UnavailableError("no call was answered");
}

}  // namespace feint::cli
