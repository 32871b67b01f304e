#ifndef FEINT_CORE_KERNEL_ROLLOUTS_H_
#define FEINT_CORE_KERNEL_ROLLOUTS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/expression/evaluator.h"
#include "core/kernel/block.h"
#include "core/kernel/noise.h"
#include "core/kernel/population.h"
#include "core/kernel/rollout_program.h"
#include "core/kernel/shared_values.h"

namespace feint {

// Steps `count` rows of states in place, `elapsed` steps into the path. Called from many threads.
using ExternalStep = std::function<void(int elapsed, size_t count, std::span<double> states,
                                        std::span<const double> actions)>;

// What became of the paths of one block, in the order of their indices.
struct RolledBlock {
  Lanes<double> costs;       // NaN or -inf for an invalid path
  Lanes<double> log_ratios;  // if the program has one, or the paths are resampled
  Lanes<Ancestry> ancestry;  // if they are resampled

  // Optional: one array for each of the equations' results.
  std::span<Lanes<double>> results;

  // Optional: one array per control, to receive the first action.
  std::span<Lanes<double>> first_actions;
};

// Consecutive paths within one block, and where their results go: the first to the first lane.
struct PathRun {
  size_t first;
  size_t count;  // from 1 to kBlock
  RolledBlock* rolled;
  // A path that has paid more than this may be left unfinished. Its cost is then infinite, and its
  // results mean nothing.
  double most_cost = kInfinity;

  // Optional, for resampled paths. It gets one entry for each step. Entry[i] is the lane that the
  // path now in lane i was in during that step, and so the lane whose noise it took.
  std::vector<Lanes<uint8_t>>* lineage = nullptr;
};

template <typename T>
class Roller;

// All the paths from one state. Each is rolled through the same draws of the world, with the same
// noise in each; see DrawAverage. Path i is the same whichever thread rolls it, and in whatever
// order. Once a thread has rolled a block, further ones allocate nothing.
class Rollouts {
 public:
  // An auxiliary state whose start differs by the path's place in its block.
  struct Pattern {
    NodeId input;
    const Lanes<double>* values;
  };

  struct Options {
    std::span<const double> state;
    int steps = 1;  // at least 1. The start is taken not to meet the stop condition.
    StreamKey key;
    std::span<const double> schedule;  // `steps` rows of the scheduled inputs
    ExternalStep simulator;
    std::vector<Pattern> patterns;

    // With this λ, each run is a Population. A path then depends on the run that it is in.
    std::optional<double> resampling_weight;

    // The values of the equations' `world` in a draw, after 0 to `steps` steps. Only the
    // constructor calls it.
    std::function<std::span<const double>(size_t draw, int elapsed)> world;
    size_t draws = 1;
    double cvar = 1;

    // Unless empty, every path takes this noise at its first step.
    std::span<const double> first_noise;
  };

  // `start` is an evaluator of program.graph with the clocks and other shared inputs set. The
  // program, the surroundings and the spans must outlive this.
  Rollouts(const RolloutProgram& program, Evaluator start, Options options);

  void Roll(const PathRun& run, Precision precision) const;

  // For a simulator: rolls in double, with one call of it at each step for all the runs.
  void RollTogether(std::span<const PathRun> runs) const;

  // Whether the step or the terminal cost reads a function of time that is too large for float to
  // follow from step to step, such as t itself after a day's steps.
  bool FloatLosesTime() const;

  const RolloutProgram& program() const { return program_; }

  double OperationsPerPath() const {
    return static_cast<double>(draws()) * (options_.steps * program_.OperationCount(surroundings_) +
                                           program_.end.OperationCount(surroundings_));
  }

  size_t draws() const { return options_.draws; }

 private:
  template <typename T>
  friend class Roller;
  template <typename T>
  class Run;

  // Takes the step of the rollers' paths with the simulator, in one call.
  template <typename T>
  void Simulate(int elapsed, std::span<Roller<T>* const> rollers) const;

  const RolloutProgram& program_;
  const Surroundings& surroundings_;
  Options options_;

  // By auxiliary state: where it starts, unless it has a pattern.
  std::vector<std::pair<double, const Lanes<double>*>> auxiliary_;

  std::vector<SharedValues> shared_;  // by draw
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_ROLLOUTS_H_
