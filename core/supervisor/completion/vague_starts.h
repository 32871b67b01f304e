#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_VAGUE_STARTS_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_VAGUE_STARTS_H_

#include <cstdint>
#include <optional>

#include "core/supervisor/completion/stretch.h"

namespace feint {

// Estimates how far starts that a log hardly tells could bias the pooled verdict.
//
// Such a start is drawn from a wide law, while real robots start near each other. In a linear model
// the draws' errors cancel. Where the model curves they do not, and the actions of every path take
// up the same difference.
class VagueStarts {
 public:
  // The loop must outlive this.
  explicit VagueStarts(ClosedLoop& loop);

  // For each stretch that is drawn, once it is smoothed.
  void Add(const Stretch& stretch);

  // The state whose start could bias the pooled actions most, if that is enough to matter.
  std::optional<Eigen::Index> BiasingState() const;

 private:
  ClosedLoop& loop_;
  int64_t steps_ = 0;

  // By state: the bias summed over the steps, in standard deviations of an action.
  Eigen::ArrayXd biases_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_VAGUE_STARTS_H_
