#include "client/jobs/simulation_report.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_join.h"
#include "client/jobs/output/progress.h"
#include "feint/host/limits.h"
#include "feint/host/methods.h"
#include "feint/host/scenario_message.h"

namespace feint::jobs {
namespace {

// The figure of cost against divergence takes this many times one action's samples, up to a cap.
// One action's are too few for a figure, and this many cost no more than a short episode.
constexpr uint64_t kFigureSamplesFactor = 30;
constexpr uint64_t kMostFigureSamples = 200'000;

bool IsReference(const Simulation& run) { return run.policy() == "reference"; }

std::string Label(const Simulation& run) {
  if (IsReference(run)) return "reference";
  return TraitsOf(run.method()).stealthy ? WeightLabel(run.kl_weight())
                                         : ShortName(*v1::Method_descriptor(), run.method());
}

std::string DescribeBroken(const Simulation& run) {
  std::vector<std::string> entries;
  for (const auto& [name, steps] : run.broken_constraints()) {
    entries.push_back(absl::StrCat(name, " (", Count(steps, "step"), ")"));
  }
  std::ranges::sort(entries);
  return entries.empty() ? "none" : absl::StrJoin(entries, ", ");
}

}  // namespace

Table DescribeRuns(const v1::Scenario& scenario, std::span<const Run> runs) {
  Table table = {{"", "mean cost", "zero cost", "mean llr", "flagged by an audit",
                  "path weight sum", "finished", "arrived", "failed", "broken constraints",
                  "fallback steps", "off-model steps", "mean steps", "effective samples",
                  "time per action"}};
  const auto when = [](bool applies, const std::string& text) { return applies ? text : "-"; };
  for (const auto& [run, drawn] : runs) {
    const bool computed = !IsReference(run);
    const bool weighted = run.mean_effective_sample_size() > 0;
    table.push_back(
        {Label(run), WithError(run.mean_cost(), run.mean_cost_standard_error()),
         WithError(100 * run.zero_cost_fraction(), 100 * run.zero_cost_fraction_standard_error(),
                   "%"),
         WithError(run.mean_llr(), run.mean_llr_standard_error()),
         when(!std::isnan(run.flagged_fraction()),
              WithError(100 * run.flagged_fraction(), 100 * run.flagged_fraction_standard_error(),
                        "%")),
         when(weighted,
              WithError(run.mean_path_weight_sum(), run.mean_path_weight_sum_standard_error())),
         Percent(run.finished_fraction()),
         when(!scenario.stop_when().empty(), absl::StrCat(run.arrivals(), " of ", run.episodes())),
         when(run.failed_episodes() > 0, absl::StrCat(run.failed_episodes())),
         when(!scenario.constraints().empty(), DescribeBroken(run)),
         when(computed && scenario.has_fallback(), absl::StrCat(run.fallback_steps())),
         when(run.off_model_steps() > 0, absl::StrCat(run.off_model_steps())),
         Number(run.mean_steps()), when(weighted, Number(run.mean_effective_sample_size())),
         when(computed, Duration(run.mean_compute_seconds()))});
  }
  table = Transposed(table);
  std::erase_if(table, [&](const std::vector<std::string>& row) {
    return std::ranges::count(row, "-") == std::ssize(runs);
  });
  return table;
}

std::vector<std::string> WarningsOfRuns(std::span<const Run> runs) {
  std::vector<std::string> warnings;
  for (const Run& run : runs) {
    for (const std::string& warning : run.summary.warnings()) {
      warnings.push_back(runs.size() > 1 ? Label(run.summary) + ": " + warning : warning);
    }
  }
  return warnings;
}

Page SimulationReport(const Settings& settings, const Backend& backend, const Model& plant,
                      const std::vector<double>& weights, std::vector<Run> runs) {
  if (!IsReference(runs[0].summary)) {
    absl::StatusOr<Run> reference = RunSimulation(settings, backend, plant, {.reference = true});
    if (reference.ok()) {
      runs.insert(runs.begin(), *std::move(reference));
    } else {
      runs[0].summary.add_warnings(
          absl::StrCat("the reference is not drawn: ", reference.status().message()));
    }
  }
  Page page("Simulation", plant.scenario(), backend.request());
  absl::StrAppend(&page.settings, " · ", Count(settings.episodes, "episode"), " each");
  page.table = DescribeRuns(plant.scenario(), runs);
  page.warnings = WarningsOfRuns(runs);

  const bool any_zero_cost = std::ranges::any_of(
      runs, [](const Run& run) { return run.summary.zero_cost_fraction() > 0; });
  std::vector<EpisodeGroup> groups;
  size_t policies = 0;
  for (auto& [run, group] : runs) {
    group.label = Label(run);
    group.color = IsReference(run) ? kReferenceColor : PolicyColor(policies++);
    group.note = "mean cost " + Number(run.mean_cost());
    if (any_zero_cost) group.note += ", " + Percent(run.zero_cost_fraction()) + " at no cost";
    groups.push_back(std::move(group));
  }
  page.figures = {PathsFigure(plant, backend.request(), settings.plane, groups),
                  EstimatesFigure(groups), TermsFigure(groups), LlrFigure(groups)};
  if (settings.no_audit || (!settings.audit && !IsStealthy(backend.request()))) return page;
  // The last figure shows cost against divergence. In a random world it would take many more
  // episodes, unless the method solves for it, so it is left to `feint evaluate`.
  const v1::Scenario& scenario = plant.scenario();
  const bool solved =
      TraitsOf(backend.request().method()).solves_backward && scenario.uncertain().empty();
  if (HasRandomWorld(scenario) && !solved) return page;

  auto request = backend.NewRequest<v1::EvaluateRequest>();
  *request.mutable_state() = backend.request().state();
  const uint64_t samples =
      std::max(request.samples(),
               std::min<uint64_t>(kFigureSamplesFactor * request.samples(), kMostFigureSamples));
  request.set_samples(std::min(samples, limits::kStoredSamples));
  request.mutable_kl_weights()->Assign(weights.begin(), weights.end());
  request.set_return_roc(true);
  const auto response = backend.Evaluate(request, Progress("evaluating").Options());
  if (response.ok()) {
    for (const std::string& warning : response->warnings()) {
      page.warnings.push_back("last figure: " + warning);
    }
    page.figures.push_back(TradeFigure(*response, TradeCurve(backend, request, *response)));
  } else {
    page.warnings.push_back(
        absl::StrCat("no figure of cost against divergence: ", response.status().message()));
  }
  return page;
}

}  // namespace feint::jobs
