#include "core/scenario/cost_formulas.h"

#include <algorithm>
#include <iterator>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Compiles the stage cost or the terminal cost: total = unnamed + Σ terms. There is a term for each
// of `term_names`, which is 0 where `named` lacks it.
absl::Status CompileCost(const std::string& field, const std::string& unnamed,
                         const Named<std::string>& named, const Names& term_names,
                         Dependence forbidden, FormulaBuilder& builder, Formulas& total,
                         Formulas& terms) {
  Graph& graph = builder.graph();
  FEINT_ASSIGN_OR_RETURN(NodeId sum,
                         builder.Parse(field, unnamed.empty() ? "0" : unnamed, forbidden));
  Nodes roots;
  for (const std::string& name : term_names) {
    FEINT_ASSIGN_OR_RETURN(roots.emplace_back(),
                           builder.Parse(Keyed(field + "s", name),
                                         named.contains(name) ? named.at(name) : "0", forbidden));
    sum = graph.Add(sum, roots.back());
  }
  total = {graph, {sum}};
  terms = {graph, roots};
  return absl::OkStatus();
}

}  // namespace

absl::Status CompileCosts(FormulaBuilder& builder, CompiledScenario& scenario) {
  const v1::Scenario& source = scenario.source;
  Graph& graph = builder.graph();
  FEINT_RETURN_IF_ERROR(CheckLabels("stage_costs", source.stage_costs()));
  FEINT_RETURN_IF_ERROR(CheckLabels("terminal_costs", source.terminal_costs()));
  std::ranges::set_union(SortedKeys(source.stage_costs()), SortedKeys(source.terminal_costs()),
                         std::back_inserter(scenario.term_names));
  FEINT_RETURN_IF_ERROR(CompileCost("stage_cost", source.stage_cost(), source.stage_costs(),
                                    scenario.term_names, kOnDisturbance, builder,
                                    scenario.stage_cost, scenario.stage_terms));
  FEINT_RETURN_IF_ERROR(CompileCost("terminal_cost", source.terminal_cost(),
                                    source.terminal_costs(), scenario.term_names, kAfterActing,
                                    builder, scenario.terminal_cost, scenario.terminal_terms));
  if (!source.lookahead().empty()) {
    FEINT_ASSIGN_OR_RETURN(scenario.lookahead,
                           builder.Parse("lookahead", source.lookahead(), kAfterActing));
  }
  if (source.stop_when().empty()) return absl::OkStatus();
  FEINT_ASSIGN_OR_RETURN(const NodeId stop,
                         builder.Parse("stop_when", source.stop_when(), kAfterActing));
  scenario.stop = {graph, {stop}};
  return absl::OkStatus();
}

}  // namespace feint
