#ifndef FEINT_CORE_EXECUTION_PLAIN_TEAM_H_
#define FEINT_CORE_EXECUTION_PLAIN_TEAM_H_

#include "absl/functional/function_ref.h"

namespace feint {

// As RunTeam, for a `member` that does not throw. Each calling thread has helpers of its own, which
// sleep soon after their work. A forked process starts new ones.
void RunPlainTeam(int threads, absl::FunctionRef<void(int)> member);

}  // namespace feint

#endif  // FEINT_CORE_EXECUTION_PLAIN_TEAM_H_
