#ifndef FEINT_CORE_SCENARIO_LAW_FAMILIES_H_
#define FEINT_CORE_SCENARIO_LAW_FAMILIES_H_

#include <string>

#include "absl/status/statusor.h"
#include "core/scenario/formula_builder.h"
#include "core/scenario/law.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Reduces a law of any family over the variables `drawn` to the common form. Its entries may not
// use `forbidden` inputs.
absl::StatusOr<Law> CompileLaw(const v1::Law& law, const std::string& field,
                               const std::vector<Variable>& drawn, Dependence forbidden,
                               FormulaBuilder& builder);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_LAW_FAMILIES_H_
