// One step of the paper's Theorem 1, on the vector kernel:
//
//   J_t(x) = -λ log E_{u~R} exp(-ρ/λ),    ρ = C_t(x, u) + E J_{t+1}(x').
#ifndef FEINT_CORE_CONTROL_GRID_BELLMAN_BACKUP_H_
#define FEINT_CORE_CONTROL_GRID_BELLMAN_BACKUP_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/control/grid/quadrature.h"
#include "core/kernel/batch.h"
#include "core/kernel/lattice.h"
#include "core/scenario/problem.h"

namespace feint {

// Equally long arrays, one for each quantity, padded to whole blocks.
class Columns {
 public:
  Columns(size_t columns, size_t rows);
  Columns(const Columns&) = delete;
  Columns& operator=(const Columns&) = delete;

  double* operator[](size_t column) const { return pointers_[column]; }
  std::span<double* const> from(size_t first, size_t count) const {
    return std::span(pointers_).subspan(first, count);
  }
  std::span<double* const> all() const { return pointers_; }

 private:
  std::vector<Lanes<double>> storage_;
  std::vector<double*> pointers_;
};

// The compiled programs and quadrature points that all of a scenario's backups use.
struct BackupPrograms {
  static absl::StatusOr<BackupPrograms> Compile(const CompiledScenario& scenario);

  // The work of valuing one action at one state.
  double OperationCount(const Problem& problem) const;

  Graph graph;
  std::vector<QuadraturePoint> action_points;

  // Uniform inputs that choose the disturbances, and their values at each point of their joint
  // rule: a weight, and then a component and a noise for each.
  Nodes disturbance_inputs;
  std::vector<std::vector<double>> disturbance_points;

  Program draw;        // (state, noise) -> action
  Program enumerate;   // (state, component, log weight, noise) -> (action, log weight)
  Program cost;        // (state, action) -> stage cost
  Program move;        // (state, action) -> (next state, probability)
  Program end;         // (state) -> (terminal cost, stop)
  bool timed = false;  // whether any of them uses t or T
};

// The backup at one step. Threads may share it.
class BellmanBackup {
 public:
  // `next` holds the cost-to-go at every grid point one step later, and is empty at the end.
  BellmanBackup(const BackupPrograms& programs, const Problem& problem, const TimedState& at,
                std::span<const CostToGo> next);

  // Takes a column per state and then per control. Gives columns of ρ, of the expected cost and of
  // the probability of leaving the grid.
  void ValueActions(const Columns& inputs, size_t count, const Columns& costs_to_go) const;

  // Takes a column per state variable, and gives the cost-to-go J of each row.
  void ValueStates(const Columns& states, std::span<CostToGo> costs_to_go) const;

 private:
  const BackupPrograms& programs_;
  const Problem& problem_;
  const std::span<const CostToGo> next_;
  Evaluator evaluator_;
  const BatchFunction enumerate_;
  const BatchFunction cost_;
  const BatchFunction end_;
  std::vector<BatchFunction> moves_;  // by disturbance point
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_GRID_BELLMAN_BACKUP_H_
