#include "core/scenario/grid_axes.h"

#include <cmath>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {

absl::Status CompileGridAxes(const Variables& states, CompiledScenario& scenario) {
  const v1::Scenario& source = scenario.source;
  if (source.grid().empty()) return absl::OkStatus();
  FEINT_ASSIGN_OR_RETURN(const std::vector<Variable> given,
                         states.Resolve("grid", SortedKeys(source.grid()), "state"));
  FEINT_RETURN_IF_ERROR(CheckLimit("grid", scenario.state.size(), Lattice::kMaxAxes, "states"));
  if (const std::string name = states.FirstMissing(given); !name.empty())
    return FieldError("grid", "needs an axis for the state ", Quote(name));
  Lattice& lattice = scenario.grid.emplace();
  for (const auto& [name, first, size] : given) {
    const v1::GridAxis& axis = source.grid().at(name);
    if (axis.points() < 2) {
      return FieldError("grid." + name + ".points", "must be at least 2, not ", axis.points());
    }
    const double spacing = (axis.max() - axis.min()) / (axis.points() - (axis.periodic() ? 0 : 1));
    if (!(std::isnormal(spacing) && spacing > 0)) {
      return FieldError("grid." + name, "min ", axis.min(), " must be finite and less than max ",
                        axis.max());
    }
    lattice.axes.resize(first + size, {axis.min(), spacing, axis.points(), axis.periodic()});
    scenario.grid_axes.resize(first + size, axis);
  }
  return absl::OkStatus();
}

}  // namespace feint
