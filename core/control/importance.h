#ifndef FEINT_CORE_CONTROL_IMPORTANCE_H_
#define FEINT_CORE_CONTROL_IMPORTANCE_H_

#include <memory>
#include <utility>

#include "core/control/method.h"
#include "core/kernel/rollout_program.h"

namespace feint {

// The paper's Algorithm 1: roll paths under the reference, weigh each by exp(-C/λ), draw one, and
// return its first action. The other sampling methods differ from it only in how they act.
class Importance : public Method {
 public:
  explicit Importance(RolloutProgram program) : program_(std::move(program)) {}

  absl::Status Act(const Call& call, v1::ComputeActionResponse& response) const override;
  absl::StatusOr<std::unique_ptr<Solution>> Solve(const Problem& problem, const Position& start,
                                                  Work& work) const override;

  const RolloutProgram& program() const { return program_; }

 private:
  const RolloutProgram program_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_IMPORTANCE_H_
