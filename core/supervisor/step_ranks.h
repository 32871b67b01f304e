#ifndef FEINT_CORE_SUPERVISOR_STEP_RANKS_H_
#define FEINT_CORE_SUPERVISOR_STEP_RANKS_H_

#include <vector>

#include "core/supervisor/logs/recovered_noise.h"
#include "core/supervisor/path_values.h"
#include "core/supervisor/rank_scores.h"

namespace feint {

// Ranks each logged action among draws of the reference at its logged state, by how much the
// optimal policy prefers it. That needs nothing of the dynamics to be true, and it sees how a robot
// reacts to its world. The arguments must outlive this.
class StepRanks {
 public:
  StepRanks(const Problem& problem, const Solvers& solvers, PathValues& values, Executor& executor)
      : problem_(problem), solvers_(solvers), values_(values), executor_(executor) {}

  // A long path's later steps are ranked in runs, each of which shares one set of rollouts.
  static constexpr size_t kStepsRankedAlone = 2000;
  int StepsOfARun() const;

  struct Ranked {
    RankScores scores;
    std::vector<double> rough_ratios;  // by step: log dQ/dR, as the preference has it
  };

  // The log has at least one step.
  absl::StatusOr<Ranked> Of(const LoggedPath& log, const RecoveredNoise& noise,
                            RandomEngine& random);

 private:
  // See RankScores. It is made from episodes of the model, and later logs reuse it: a forecast that
  // does not fit costs power, and never the test's level.
  absl::StatusOr<std::vector<double>> Forecast(const LoggedPath& log);
  absl::Status RunPilots(const TimedState& start, int steps);

  const Problem& problem_;
  const Solvers& solvers_;
  PathValues& values_;
  Executor& executor_;

  // The pilots' first step, the steps that they were given, and their mean squared shift at each
  // until the last of them ended.
  int pilot_start_ = 0;
  int pilot_steps_ = 0;
  std::vector<double> squared_shifts_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_STEP_RANKS_H_
