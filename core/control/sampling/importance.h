#ifndef FEINT_CORE_CONTROL_SAMPLING_IMPORTANCE_H_
#define FEINT_CORE_CONTROL_SAMPLING_IMPORTANCE_H_

#include <memory>
#include <utility>

#include "core/control/solvers.h"
#include "core/kernel/rollout_program.h"

namespace feint {

// The paper's Algorithm 1: roll paths under the reference, weigh each by exp(-C/λ), draw one, and
// return its first action. The other sampling methods differ from it in how they act, or estimate a
// value.
class Importance : public Solver {
 public:
  explicit Importance(RolloutProgram program) : program_(std::move(program)) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override;
  absl::StatusOr<std::unique_ptr<ValueFunction>> Solve(const Problem& problem,
                                                       const TimedState& start,
                                                       Executor& executor) const override;

  // What its ValueFunction gives at a state where the path has not stopped.
  virtual absl::StatusOr<Diagnosed<ValueEstimate>> EstimateValue(const Problem& problem,
                                                                 const TimedState& at,
                                                                 Executor& executor) const;

  const RolloutProgram& program() const { return program_; }

 private:
  const RolloutProgram program_;
};

// The program that rolls a scenario's reference, which lives as long as its solvers.
absl::StatusOr<const RolloutProgram*> ReferenceProgram(const Solvers& solvers);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_IMPORTANCE_H_
