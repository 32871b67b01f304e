#ifndef FEINT_CORE_CONTROL_REFINE_SEQUENCE_PATHS_H_
#define FEINT_CORE_CONTROL_REFINE_SEQUENCE_PATHS_H_

#include <optional>
#include <span>
#include <vector>

#include "core/control/sampling/reference_paths.h"

namespace feint {

// A sequence is a row of standard values for each step, one for each noise that the reference
// draws. All zeros is the reference's mean, and 1 is one of its standard deviations.
using Sequence = std::vector<double>;

// The program that rolls sequences. Path i takes
//
//   z = best × B + mean × M + smooth × n + rough × ε,
//
// where B and M are the best sequence so far and the mean of the elite, ε is fresh normal noise at
// each step, and n is ε at a few knots, interpolated. The four factors go by the path's place in
// its block.
class SequenceProgram {
 public:
  struct Factors {
    Lanes<double> best, mean, smooth, rough;
  };

  explicit SequenceProgram(const CompiledScenario& scenario);

  // The reference's noise that a sequence stands for, to replay it with.
  std::vector<double> ToNoise(Sequence sequence) const;

  const RolloutProgram& rollouts() const { return *rollouts_; }
  size_t width() const { return shape_.size(); }

 private:
  friend class SequencePaths;

  struct FactorInputs {
    NodeId best, mean, smooth, rough;
  };

  NoiseShape shape_;
  FactorInputs factor_inputs_;
  Formulas bounds_;  // the least and the greatest z that matter, for each entry of a row
  std::optional<RolloutProgram> rollouts_;
};

// One round's paths. Their results are the named cost terms and then, if the scenario has
// constraints, the ViolationScore. The arguments must outlive this. Threads may share it.
class SequencePaths {
 public:
  SequencePaths(const SequenceProgram& program, const Problem& problem, const TimedState& start,
                const Sequence& best, const Sequence& mean, const SequenceProgram::Factors& factors,
                int knots);

  const PathSampler& sampler() const { return paths_; }

  // The mean sequence of some of the paths, by their numbers. There are from 1 to kBlock.
  Sequence MeanOf(std::span<const uint32_t> paths) const;

 private:
  const SequenceProgram& program_;
  const Sequence& best_;
  const Sequence& mean_;
  const SequenceProgram::Factors& factors_;
  const StreamKey key_;
  std::vector<double> bounds_;
  const std::vector<double> schedule_;
  const ReferencePaths paths_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_REFINE_SEQUENCE_PATHS_H_
