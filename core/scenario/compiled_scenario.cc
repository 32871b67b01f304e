#include "core/scenario/compiled_scenario.h"

#include "core/errors/messages.h"

namespace feint {

absl::Status CompiledScenario::CheckRequirements(Evaluator& evaluator, Dependence known) const {
  evaluator.Run(requirement_order);
  for (const auto& [field, rule, holds, shown] : requirements) {
    if ((graph[holds].dependence & ~known) != 0 || evaluator[holds] == 1) continue;
    if (shown == kNoNode) return FieldError(field, rule);
    return FieldError(field, rule, ", not ", evaluator[shown]);
  }
  return absl::OkStatus();
}

size_t CompiledScenario::StepSize(const Surroundings& with) const {
  size_t size = fixed_step_work;
  for (const NodeId id : step_queries)
    size += QuerySize(graph[id].op, graph[id].index, graph[id].others, with);
  return size;
}

absl::Status CompiledScenario::CheckSelection(v1::Selection selection) const {
  if (selection != v1::SELECTION_MEAN || !reference.IsDiscrete()) return absl::OkStatus();
  return FieldError("selection", "the mean of a categorical reference is not one of its actions; ",
                    "use sample or best");
}

Nodes CompiledScenario::Clip(Graph& copy, const Nodes& controls) const {
  Nodes result = controls;
  for (size_t i = 0; i < result.size(); ++i) {
    if (limits[i])
      result[i] = copy.Apply(Op::kClamp, result[i], limits[i]->first, limits[i]->second);
  }
  return result;
}

absl::Status CompiledScenario::RequireStateAlone(absl::string_view method) const {
  for (const auto& [used, what] :
       {std::pair(!constraints.empty(), "constraints"), std::pair(!memory.empty(), "memory"),
        std::pair(!call_start.empty(), "at_start(), rejoin() or travel()")}) {
    if (used) {
      return absl::FailedPreconditionError(
          absl::StrCat("the method ", method, " cannot solve a scenario with ", what,
                       "; use a method that rolls paths, such as importance"));
    }
  }
  if (!uncertain.empty() && !source.plan_on_nominal()) {
    return absl::FailedPreconditionError(
        absl::StrCat("the method ", method,
                     " cannot solve a scenario with uncertain parameters; use a method that rolls "
                     "paths, or set plan_on_nominal: true to plan on their means"));
  }
  return absl::OkStatus();
}

}  // namespace feint
