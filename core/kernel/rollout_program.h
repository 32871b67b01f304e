#ifndef FEINT_CORE_KERNEL_ROLLOUT_PROGRAM_H_
#define FEINT_CORE_KERNEL_ROLLOUT_PROGRAM_H_

#include <vector>

#include "core/expression/graph.h"
#include "core/kernel/block.h"
#include "core/kernel/noise.h"
#include "core/kernel/program.h"

namespace feint {

// The inputs of a graph that take random values.
struct NoiseInputs {
  NoiseShape shape() const { return {normal.size(), uniform.size(), laplace.size()}; }
  Nodes all() const { return Join({normal, uniform, laplace}); }

  Nodes normal;
  Nodes uniform;
  Nodes laplace;
};

// One step of a path, as nodes of a graph.
struct PathEquations {
  // A value that a path carries besides its state.
  struct Extra {
    NodeId input;
    NodeId next;
    Lanes<double> initial;  // by the path's place in its block
  };

  // Inputs. Clocks rise by one each step. A scheduled input has a given value for each step.
  Nodes state;
  NoiseInputs noise;
  Nodes clocks;
  Nodes scheduled;

  Nodes draw;  // the action before its limits
  Nodes action;
  Nodes next_state;  // empty if a simulator takes the step
  NodeId stage_cost = kNoNode;
  NodeId terminal_cost = kNoNode;
  NodeId stop = kNoNode;  // optional

  // Optional: the log of the reference's density over that of the drawn path, from the extras.
  std::vector<Extra> extras;
  NodeId log_ratio = kNoNode;
};

// The two programs that roll paths: one for a step, and one for their end.
//
// A path *carries* its state, its extras and its cost so far, in that order. These are the first
// inputs of both programs and the first outputs of `step`. An invalid path carries a cost of NaN.
struct RolloutProgram {
  RolloutProgram(Graph source, PathEquations path_equations);

  bool stops() const { return equations.stop != kNoNode; }
  bool simulated() const { return equations.next_state.empty(); }
  size_t carried() const { return equations.state.size() + equations.extras.size() + 1; }

  // The work of one step of one path.
  double Operations(const Surroundings& surroundings) const;

  Graph graph;
  PathEquations equations;

  // (carried, noise) -> (carried, action, stop?)
  Program step;

  // (carried, clocks if paths can stop) -> (cost, log_ratio?)
  Program end;

  // The renaming of registers that makes the outputs of `step` its next inputs.
  std::vector<Slot> advance;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_ROLLOUT_PROGRAM_H_
