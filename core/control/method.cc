#include "core/control/method.h"

#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"

namespace feint {

absl::StatusOr<Estimate> EstimateAt(Plant& plant, Solution& solution) {
  FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
  if (!stopped) return solution.At(plant.position());
  FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
  return Estimate{.value = cost, .expected_cost = cost};
}

}  // namespace feint
