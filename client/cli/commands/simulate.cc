// feint simulate.
#include <sstream>

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/json.h"
#include "client/jobs/output/files.h"
#include "client/jobs/simulation_report.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/paths_csv.h"

namespace feint::cli {
namespace {

void PrintRuns(const Flags& flags, const v1::Scenario& scenario, std::span<const Run> runs) {
  Warn(WarningsOfRuns(runs));
  if (!flags.json) {
    Print(DescribeRuns(scenario, runs));
    std::cout << '\n'
              << Count(flags.episodes, "episode") << (runs.size() > 1 ? " each" : "")
              << (flags.episodes > 1 ? ", ± one standard error" : "") << " (seed "
              << flags.request.seed() << ")\n";
    return;
  }
  Simulations all;
  for (const Run& run : runs) *all.add_runs() = run.summary;
  if (runs.size() > 1) {
    PrintJson(all);
  } else {
    PrintJson(all.runs(0));
  }
}

}  // namespace

absl::Status Simulate(const Flags& flags) {
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.paths, {flags.scenario}));
  FEINT_RETURN_IF_ERROR(CheckOutput(flags.report, {flags.scenario, flags.paths}));
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
  FEINT_RETURN_IF_ERROR(backend->RequireState());
  FEINT_RETURN_IF_ERROR(CheckPlane(backend->scenario(), flags.plane));
  FEINT_ASSIGN_OR_RETURN(const Model plant, backend->LocalModel());

  std::vector<double> weights = flags.kl_weights;
  if (weights.empty()) weights = {backend->request().kl_weight()};
  std::vector<Actor> actors = {{flags.follow_reference, weights[0]}};
  if (weights.size() > 1) {
    if (flags.follow_reference)
      return FieldError("--kl-weight", "--policy reference takes one weight");
    actors = {{.reference = true, .prefix = "reference-"}};
    for (const double weight : weights) {
      actors.push_back({.kl_weight = weight, .prefix = absl::StrCat("run", actors.size(), "-")});
    }
  }

  std::ostringstream csv;
  WritePathsHeader(plant.scenario(), csv);
  const auto write = [&](const Episode& episode) {
    if (!flags.paths.empty()) WritePath(episode.log(), plant.scenario(), csv);
  };
  std::vector<Run> runs;
  for (const Actor& actor : actors) {
    FEINT_ASSIGN_OR_RETURN(runs.emplace_back(),
                           RunSimulation(flags, *backend, plant, actor, write));
  }
  PrintRuns(flags, plant.scenario(), runs);
  if (!flags.paths.empty()) FEINT_RETURN_IF_ERROR(WriteOutput(flags.paths, std::move(csv).str()));
  if (flags.report.empty()) return absl::OkStatus();
  return SimulationReport(flags, *backend, plant, weights, std::move(runs)).Write(flags.report);
}

}  // namespace feint::cli
