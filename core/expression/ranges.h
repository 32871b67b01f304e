#ifndef FEINT_CORE_EXPRESSION_RANGES_H_
#define FEINT_CORE_EXPRESSION_RANGES_H_

#include <span>
#include <vector>

#include "core/expression/graph.h"
#include "core/geometry/surroundings.h"

namespace feint {

// Interval arithmetic. `ranges` has an entry for every node of the graph, set for the inputs. This
// fills in the entries of `nodes`, which are in order of id, so that each holds every value but NaN
// that its node can take. An interval that starts at +0 does not hold -0.
void PropagateRanges(const Graph& graph, std::span<const NodeId> nodes,
                     const Surroundings& surroundings, std::vector<Interval>& ranges);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_RANGES_H_
