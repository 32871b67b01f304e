#ifndef FEINT_CORE_SCENARIO_PREPARATION_H_
#define FEINT_CORE_SCENARIO_PREPARATION_H_

#include "absl/status/status.h"
#include "core/execution/executor.h"

namespace feint {

// How a call spends time on what comes before its paths, such as bodies and travel fields.
struct Preparation {
  // Polls for an interruption, and fails if there is one. See Executor::Pace.
  absl::Status Pace() const { return executor == nullptr ? absl::OkStatus() : executor->Pace(); }

  // Null if nothing can interrupt the call.
  Executor* executor = nullptr;

  // Set when the deadline has passed and only the fallback's action is wanted. Nothing slow is then
  // prepared, and an expression that reads something unprepared is NaN.
  bool hurried = false;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_PREPARATION_H_
