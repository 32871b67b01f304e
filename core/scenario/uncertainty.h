// Parameters whose true value differs at random from the one that the controller is given.
#ifndef FEINT_CORE_SCENARIO_UNCERTAINTY_H_
#define FEINT_CORE_SCENARIO_UNCERTAINTY_H_

#include <string>

#include "absl/status/status.h"
#include "core/expression/graph.h"

namespace feint {

struct CompiledScenario;

// See v1::Uncertainty.
struct UncertainParameter {
  // Checks that `value`, as the centre of its law or as its true value, is finite and within
  // bounds.
  absl::Status CheckValue(const std::string& field, double value) const;

  std::string name;
  size_t index;   // among the parameters
  NodeId actual;  // the input of its true value
  double stddev;
  double min;
  double max;
  double drift;
};

// Checks `uncertain`, and has the dynamics, the memory, the costs and the constraints read the true
// values. `scenario` has all its expressions.
absl::Status CompileUncertainty(CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_UNCERTAINTY_H_
