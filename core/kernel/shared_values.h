#ifndef FEINT_CORE_KERNEL_SHARED_VALUES_H_
#define FEINT_CORE_KERNEL_SHARED_VALUES_H_

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/expression/evaluator.h"
#include "core/kernel/rollout_program.h"

namespace feint {

// Rows of equal width.
struct Table {
  std::span<const double> Row(size_t index) const {
    return std::span(values).subspan(index * width, width);
  }

  size_t width = 0;
  std::vector<double> values;
};

// The scalars of a RolloutProgram in one draw of the world: what all its paths share.
struct SharedValues {
  // Sets the inputs that depend on time to their values after so many steps.
  using SetTime = absl::FunctionRef<void(int steps)>;

  // `evaluator` has the other shared inputs set.
  SharedValues(const RolloutProgram& program, int steps, Evaluator& evaluator, SetTime set_time);

  // See Rollouts::FloatLosesTime.
  bool FloatLosesTime() const;

  std::vector<double> step_fixed;
  Table step_timed;  // a row for each step
  std::vector<double> lookahead_fixed;
  Table lookahead_timed;  // a row for each step
  std::vector<double> end_fixed;
  std::vector<double> end_timed;
  Table end_times;  // a row for each step at which a path can end
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_SHARED_VALUES_H_
