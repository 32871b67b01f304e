// What expressions need to have computed once, when a call starts.
#ifndef FEINT_CORE_EXPRESSION_CALL_START_H_
#define FEINT_CORE_EXPRESSION_CALL_START_H_

#include <variant>
#include <vector>

#include "core/expression/graph.h"

namespace feint {

// at_start(value): `input` stands for `value` at the state from which the call's paths start.
struct HeldValue {
  NodeId input;
  NodeId value;
};

// The arguments of travel() that define its travel field, which is solved before any path is
// rolled. They are the same for all paths.
struct TravelGoal {
  bool operator==(const TravelGoal&) const = default;

  OtherSubjects obstacles;
  Nodes settings;  // goal_x, goal_y, margin, reach
};

// The computations, ordered so that each needs only those before it. The k-th TravelGoal gives
// travel field k.
using CallStart = std::vector<std::variant<HeldValue, TravelGoal>>;

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_CALL_START_H_
