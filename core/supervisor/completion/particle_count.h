#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_PARTICLE_COUNT_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_PARTICLE_COUNT_H_

#include <cstdint>
#include <vector>

#include "core/supervisor/completion/particle_draw.h"

namespace feint {

// Chooses how many particles the draws of one log take.
//
// A draw from few particles leans towards the guide, and all the draws of a log lean the same way.
// In standard errors of the pooled verdict, that bias is a few times
//     unevenness of a step × √(steps in the log) / particles.
// So the count grows with the log, and with the unevenness of the draws that were made before.
class ParticleCount {
 public:
  explicit ParticleCount(int64_t steps_in_log = 0) : steps_in_log_(steps_in_log) {}

  // For the next draw, and for the tries that follow while the draw strays from the log. The path
  // to be drawn has `path_entries` numbers.
  std::vector<int> Tries(bool laws_are_normal, int64_t path_entries) const;

  void Add(const DrawnPath& drawn);

 private:
  int64_t steps_in_log_;
  int64_t steps_drawn_ = 0;
  double unevenness_ = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_PARTICLE_COUNT_H_
