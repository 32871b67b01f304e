#ifndef FEINT_CORE_SCENARIO_COVARIANCE_H_
#define FEINT_CORE_SCENARIO_COVARIANCE_H_

#include <string>
#include <vector>

#include "core/scenario/formula_builder.h"

namespace feint {

// The rows of a lower triangular L with L Lᵀ = `matrix`, as formulas, since the entries may depend
// on the state. The matrix may be singular. It is required to be symmetric and positive
// semi-definite, and where it is not, L holds a NaN.
std::vector<Nodes> FactorCovariance(const std::vector<Nodes>& matrix, const std::string& field,
                                    FormulaBuilder& builder);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_COVARIANCE_H_
