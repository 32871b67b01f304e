// Checks that float, in which the kernel usually rolls paths, is precise enough for a problem.
#ifndef FEINT_CORE_CONTROL_FLOAT_CHECKS_H_
#define FEINT_CORE_CONTROL_FLOAT_CHECKS_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "core/control/warnings.h"
#include "core/scenario/problem.h"

namespace feint {

// Whether float cannot tell apart costs near `cost` whose differences matter on `scale`. That is so
// if the spacing of floats there is both large in itself and a noticeable share of the scale.
bool FloatIsTooCoarse(double cost, double scale);

// Warns if a state is so large that float cannot resolve its change in one step of a typical path.
// `noise` gives that path, and is called only if some state is large.
Warnings CheckMotionInFloat(const Problem& problem, const TimedState& start,
                            absl::FunctionRef<std::vector<double>()> noise);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_FLOAT_CHECKS_H_
