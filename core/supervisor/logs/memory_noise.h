#ifndef FEINT_CORE_SUPERVISOR_LOGS_MEMORY_NOISE_H_
#define FEINT_CORE_SUPERVISOR_LOGS_MEMORY_NOISE_H_

#include <vector>

#include "core/supervisor/logs/log_noise.h"

namespace feint {

// A log has no memory. It is computed from the logged states and actions, and so takes on their
// rounding and noise. This follows how much, a step at a time.
class MemoryNoise {
 public:
  // `start` is the first state that will be given. The arguments must outlive this.
  MemoryNoise(const Problem& problem, const LogNoise& noise, const TimedState& start);

  // By entry, at the current step.
  const std::vector<double>& stddevs() const { return stddevs_; }

  // Moves on to the step after this one.
  void Advance(const TimedState& at, std::span<const double> action);

 private:
  // The spread of `formulas`, if each input of the evaluator is off by its own noise.
  std::vector<double> SpreadOf(const Formulas& formulas);

  const Problem& problem_;
  const LogNoise& noise_;
  Evaluator evaluator_;
  std::vector<double> stddevs_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_MEMORY_NOISE_H_
