#ifndef FEINT_CORE_KERNEL_ROLLOUT_PROGRAM_H_
#define FEINT_CORE_KERNEL_ROLLOUT_PROGRAM_H_

#include <vector>

#include "core/expression/path_equations.h"
#include "core/kernel/block.h"
#include "core/kernel/program.h"

namespace feint {

// The programs that roll paths: one for a step, one for their end, and perhaps one for a lookahead.
//
// A path *carries* its state, its auxiliary states and its cost so far, in that order. These are
// the first inputs of all the programs and the first outputs of `step`. An invalid path carries a
// cost of NaN.
struct RolloutProgram {
  RolloutProgram(Graph source, PathEquations path_equations);

  bool stops() const { return equations.stop != kNoNode; }
  bool looks_ahead() const { return equations.lookahead != kNoNode; }
  bool simulated() const { return equations.next_state.empty(); }
  size_t carried() const { return equations.state.size() + equations.auxiliary.size() + 1; }

  // The width of a row of the actions that a simulator gets.
  size_t simulator_columns() const {
    return equations.action.size() + equations.simulator_inputs.size();
  }

  // The work of one step of one path, in one draw.
  double OperationCount(const Surroundings& surroundings) const;

  Graph graph;
  PathEquations equations;

  // (carried, noise) -> (carried, action, simulator_inputs, stop?)
  Program step;

  // (carried, end_times) -> (cost, results, log_ratio?)
  Program end;

  // With a lookahead: (carried) -> (lookahead)
  Program lookahead;

  // Paths that can stop end at different steps. These are the largest parts of their terminal cost
  // that depend on time alone, which are computed in double for each step: float cannot hold t.
  Nodes end_times;

  // The renaming of registers that makes the outputs of `step` its next inputs.
  std::vector<Slot> advance;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_ROLLOUT_PROGRAM_H_
