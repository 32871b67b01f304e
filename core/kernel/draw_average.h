#ifndef FEINT_CORE_KERNEL_DRAW_AVERAGE_H_
#define FEINT_CORE_KERNEL_DRAW_AVERAGE_H_

#include <vector>

#include "core/kernel/rollouts.h"

namespace feint {

// Combines the outcomes that a block of paths has in each draw of the world into one.
//
// A path's cost is the mean of the costliest `cvar` of its draws: its conditional value at risk. It
// is invalid if any draw is. Its results are means over all the draws. Its log ratio is that of the
// draw in which it ran longest, since all the noise up to there has mattered.
class DrawAverage {
 public:
  // `combined` must last until Finish.
  void Start(size_t draws, double cvar, size_t count, RolledBlock& combined);

  // For each draw, put its outcome in next() and then call Add. `steps` holds the steps that each
  // path took, or is null if the paths have no log ratio.
  RolledBlock& next() { return next_; }
  void Add(const Lanes<int>* steps);

  void Finish();

 private:
  double ConditionalValueAtRisk(size_t path);

  size_t draws_ = 0;
  double cvar_ = 1;
  size_t count_ = 0;
  RolledBlock* combined_ = nullptr;

  RolledBlock next_;
  std::vector<Lanes<double>> next_results_;
  Lanes<int> longest_;
  std::vector<Lanes<double>> costs_;  // by draw, unless `cvar` is 1
  std::vector<double> of_path_;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_DRAW_AVERAGE_H_
