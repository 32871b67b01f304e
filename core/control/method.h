// The interface that every method implements.
#ifndef FEINT_CORE_CONTROL_METHOD_H_
#define FEINT_CORE_CONTROL_METHOD_H_

#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "core/control/work.h"
#include "core/scenario/problem.h"
#include "feint/v1/controller.pb.h"

namespace feint {

class GridCache;
class Plant;

// The optimal policy, as seen from one position.
struct Estimate {
  double value = 0;  // J; infinite if no path has weight
  double expected_cost = 0;
  double kl_divergence = 0;
  double effective_sample_size = kInfinity;
};

// One ComputeAction call, at a position that has not stopped.
struct Call {
  const Problem& problem;
  const Position& position;
  const v1::ComputeActionRequest& request;
  Work& work;
};

// A problem's value function, for positions at or after the one it was solved from and with the
// same end. It refers to the problem and the Work it was solved with.
class Solution {
 public:
  virtual ~Solution() = default;

  // An error if the solution can only extrapolate to a position.
  virtual absl::Status Covers(const Position& /*position*/) const { return absl::OkStatus(); }

  // At a position that has not stopped.
  virtual absl::StatusOr<Estimate> At(const Position& position) = 0;

  // ρ: the cost of an action, plus the expected value of where it leads.
  virtual absl::StatusOr<double> ActionValue(const Position& position,
                                             std::span<const double> action) = 0;
};

// At the plant's position, which may have stopped.
absl::StatusOr<Estimate> EstimateAt(Plant& plant, Solution& solution);

// A way to find the optimal policy, prepared for one scenario. Threads may share it.
class Method {
 public:
  virtual ~Method() = default;

  // Fills in the action and its diagnostics.
  virtual absl::Status Act(const Call& call, v1::ComputeActionResponse& response) const = 0;

  virtual absl::StatusOr<std::unique_ptr<Solution>> Solve(const Problem& problem,
                                                          const Position& start,
                                                          Work& work) const = 0;
};

// What a method is made from. Both outlive it.
struct MethodContext {
  const CompiledScenario& scenario;
  GridCache& grid_cache;
};

// A scenario that the method cannot solve is a FAILED_PRECONDITION.
using MadeMethod = absl::StatusOr<std::unique_ptr<const Method>>;
MadeMethod MakeImportance(const MethodContext& context);
MadeMethod MakeExact(const MethodContext& context);
MadeMethod MakeGuided(const MethodContext& context);
MadeMethod MakeGrid(const MethodContext& context);
MadeMethod MakeRiccati(const MethodContext& context);

// Whether a method's Solution is computed rather than sampled.
inline bool Solves(v1::Method method) {
  return method == v1::METHOD_GRID || method == v1::METHOD_RICCATI;
}

inline void SetEstimate(const Estimate& estimate, auto& message) {
  message.set_value(estimate.value);
  message.set_expected_cost(estimate.expected_cost);
  message.set_kl_divergence(estimate.kl_divergence);
}

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_METHOD_H_
