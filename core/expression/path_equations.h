// What a scenario hands to a back end that rolls paths.
#ifndef FEINT_CORE_EXPRESSION_PATH_EQUATIONS_H_
#define FEINT_CORE_EXPRESSION_PATH_EQUATIONS_H_

#include <cstddef>
#include <vector>

#include "core/expression/graph.h"

namespace feint {

// How many standard random values of each kind a path draws per step. They come in this order.
struct NoiseShape {
  size_t size() const { return normal + uniform + laplace; }

  size_t normal = 0;   // mean 0, variance 1
  size_t uniform = 0;  // in (0, 1)
  size_t laplace = 0;  // mean 0, scale 1
};

// The inputs of a graph that take those values.
struct NoiseInputs {
  NoiseShape shape() const { return {normal.size(), uniform.size(), laplace.size()}; }
  Nodes all() const { return Join({normal, uniform, laplace}); }

  Nodes normal;
  Nodes uniform;
  Nodes laplace;
};

// One step of a path, as nodes of a graph. At each step the path tests `stop`, draws its noise,
// pays `stage_cost` and moves to `next_state`. Where it ends, it pays `terminal_cost`.
struct PathEquations {
  // A value that a path carries besides the robot's state. It starts from the value that `input`
  // has when the paths start.
  struct AuxiliaryState {
    NodeId input;
    NodeId next;
  };

  // Inputs. Clocks rise by one each step. A scheduled input has a given value for each step.
  Nodes state;
  NoiseInputs noise;
  Nodes clocks;
  Nodes scheduled;
  Nodes world;  // these have a given value for each step of each draw of the world

  Nodes draw;  // the action before its limits
  Nodes action;
  Nodes next_state;        // empty if a simulator takes the step
  Nodes simulator_inputs;  // what the simulator gets besides the action
  NodeId stage_cost = kNoNode;
  NodeId terminal_cost = kNoNode;
  NodeId stop = kNoNode;  // optional

  // Optional, for resampling: a guess of the cost still to come from a state.
  NodeId lookahead = kNoNode;

  // With constraints: whether those of the step that led to this state hold, and by how much they
  // fail. At the path's first step there is no such step, and they mean nothing.
  NodeId holds = kNoNode;
  NodeId violation = kNoNode;
  NodeId at_first_step = kNoNode;

  std::vector<AuxiliaryState> auxiliary;

  // Functions of the state and the auxiliary states at the path's end. `results` are outputs
  // besides the cost. The optional `log_ratio` is log(reference's density / density that the path
  // was drawn from).
  Nodes results;
  NodeId log_ratio = kNoNode;
};

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_PATH_EQUATIONS_H_
