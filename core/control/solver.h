// The interface that every method implements.
#ifndef FEINT_CORE_CONTROL_SOLVER_H_
#define FEINT_CORE_CONTROL_SOLVER_H_

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "core/control/results.h"
#include "core/control/warnings.h"
#include "core/execution/executor.h"
#include "core/scenario/plant.h"
#include "core/scenario/problem.h"
#include "feint/host/methods.h"

namespace feint {

// What a Solver is asked for an action. Everything in it outlives the call.
struct ActionQuery {
  // Lines up a sequence of the plan, which has `width` values for each step, with the steps from
  // `start`. Steps that it does not cover get 0.
  std::vector<double> AlignedWithStart(const google::protobuf::RepeatedField<float>& rows,
                                       int64_t width) const {
    std::vector<double> shifts(start.steps() * width);
    for (int64_t i = 0; i < std::ssize(shifts); ++i) {
      const int64_t entry = i + first_row * width;
      if (entry >= 0 && entry < rows.size()) shifts[i] = rows.Get(entry);
    }
    return shifts;
  }

  const Problem& problem;

  // Where the action will take effect. It is before T, and `stop_when` does not hold there.
  const TimedState& start;

  // What the previous step's call left, or an empty plan. Its row `first_row` is for `start`: that
  // is 0 unless the number of pending actions has changed, and may be negative.
  const Plan& plan;
  int64_t first_row;

  uint32_t return_paths;
  bool wants_noise;           // see ActionResult::best_noise
  bool wants_intended_noise;  // see ActionResult::intended_noise

  // When to answer from the paths rolled so far. It leaves time for the safety check.
  Executor::Clock::time_point until;
  Executor& executor;
};

// The optimal value J of a problem, over states and steps. For one thread at a time. It refers to
// the problem and the Executor that it was solved with, and fails at that Executor's deadline.
class ValueFunction {
 public:
  virtual ~ValueFunction() = default;

  // Whether it covers the step and the T of `at`. It always covers those of the start.
  virtual bool Spans(const TimedState& at) const = 0;

  // INVALID_ARGUMENT if it could only extrapolate to a state, as off a grid.
  virtual absl::Status CheckDomain(const TimedState& /*at*/) const { return absl::OkStatus(); }

  // J(x), at a state where the path has not stopped.
  virtual absl::StatusOr<Diagnosed<ValueEstimate>> At(const TimedState& at) = 0;

  // ρ(x, u) = C(x, u) + E J(x′), at the same states. It is infinite where J(x′) may be. Sampled
  // values take this one step with the world at its mean, so with draws ask for ValueOfDraw.
  virtual absl::StatusOr<Diagnosed<double>> ActionValue(const TimedState& at,
                                                        std::span<const double> action) = 0;

  // The same for an action that this row of the reference's noise gives. Where values are sampled,
  // it then shares its paths with At, so that most of their errors cancel.
  virtual absl::StatusOr<Diagnosed<double>> ValueOfDraw(const TimedState& at,
                                                        std::span<const double> action,
                                                        std::span<const double> /*noise*/) {
    return ActionValue(at, action);
  }
};

// One of the methods, prepared for one scenario. It is immutable, and threads may share it.
//
// A result depends on the problem, its seed and the number of paths rolled, and never on the
// threads. A problem that the method cannot solve is a FAILED_PRECONDITION that says why, and one
// that is too large is an INVALID_ARGUMENT.
class Solver {
 public:
  virtual ~Solver() = default;

  // An action of the optimal policy, chosen by the problem's `selection`, finite and within the
  // limits. At `until` it answers from the paths that it has, or else is DEADLINE_EXCEEDED.
  // It never invents an action: if no path has weight, the result says so.
  virtual absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const = 0;

  // The value function for `start` and the steps that follow it, for the supervisor.
  virtual absl::StatusOr<std::unique_ptr<ValueFunction>> Solve(const Problem& problem,
                                                               const TimedState& start,
                                                               Executor& executor) const = 0;

  // For a method that `searches`: the noise of the path with the least ViolationScore, and among
  // equals the least cost. It rolls few paths.
  virtual absl::StatusOr<std::vector<double>> LeastViolatingNoise(
      const ActionQuery& /*query*/) const {
    return absl::UnimplementedError("this method ignores paths that break constraints");
  }
};

// How badly a path breaks the constraints, from its greatest and its mean violation in a step. The
// greatest counts most, or the quickest recovery from hitting a wall would be to drive through it.
inline constexpr double kWeightOfMeanViolation = 0.25;
inline double ViolationScore(double greatest, double mean) {
  return greatest + kWeightOfMeanViolation * mean;
}

// What a method's factory returns.
using SolverOrError = absl::StatusOr<std::unique_ptr<const Solver>>;

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SOLVER_H_
