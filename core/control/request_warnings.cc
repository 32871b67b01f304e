#include "core/control/request_warnings.h"

#include "absl/strings/str_cat.h"
#include "feint/host/defaults.h"

namespace feint {

// Clients fill in the scenario's own defaults, so a setting counts as set only if it differs.
void WarnOfIgnoredSettings(const Problem& problem, const MethodTraits& method,
                           const v1::ComputeActionRequest& request, Warnings& warnings) {
  const v1::Scenario& scenario = problem.scenario->source;
  const auto ignores = [&](bool is_set, const char* setting, const char* because) {
    if (is_set)
      warnings.Add(setting, absl::StrCat(setting, " was ignored: the method ", problem.MethodName(),
                                         " ", because));
  };
  if (!method.searches) {
    ignores(request.has_iterations(), "iterations", "does not search in rounds, as refine does");
    ignores(request.has_knots(), "knots", "does not search in rounds, as refine does");
  }
  if (!method.stealthy) {
    ignores(problem.kl_weight != DefaultKlWeight(scenario), "kl_weight",
            "minimises the cost alone, whatever its scale");
    ignores(problem.selection != SelectionFor(v1::SELECTION_UNSPECIFIED, scenario) &&
                problem.selection != v1::SELECTION_BEST,
            "selection", "always gives the best action that it finds");
  }
  if (!method.samples)
    ignores(problem.samples != DefaultSamples(scenario), "samples", "needs none");
  if (!method.weighs_samples()) {
    ignores(request.has_target_effective_sample_size(), "target_effective_sample_size",
            "weighs no paths");
  }
  if (!problem.scenario->plans_over_draws()) {
    const char* because =
        problem.scenario->random_world()
            ? " was ignored: the scenario has plan_on_nominal"
            : " was ignored: the scenario has no disturbances, and nothing uncertain";
    if (request.has_draws()) warnings.Add("draws", absl::StrCat("draws", because));
    if (problem.cvar < 1) warnings.Add("cvar", absl::StrCat("cvar", because));
  }
  if (method.rolls_paths) return;
  ignores(request.has_draws(), "draws", "solves the disturbances");
  ignores(request.precision() == v1::PRECISION_FLOAT, "precision", "always works in double");
  ignores(request.return_paths() > 0, "return_paths", "rolls no whole paths");
  if (!problem.scenario->term_names.empty())
    warnings.Add("terms", "cost_terms is empty: this method rolls no whole paths");
}

void WarnOfMapScales(const Problem& problem, Warnings& warnings) {
  constexpr int kLikelyOccupied = 50;  // per cent
  const SurroundingNames& names = problem.scenario->surrounding_names;
  for (size_t i = 0; i < names.maps.size(); ++i) {
    const SurroundingNames::Uses& uses = names.map_uses[i];
    if (uses.occupancy || !(uses.distance || uses.clearance)) continue;
    const int highest = problem.surroundings.maps[i]->highest_cell();
    if (highest == 1 || (highest >= kLikelyOccupied && highest < OccupancyMap::kOccupied)) {
      warnings.Add("map scale",
                   absl::StrCat("maps.", names.maps[i], ": its highest cell is ", highest,
                                " out of 100, and only fully occupied cells are obstacles"));
    }
  }
}

}  // namespace feint
