// The test with the motive: does the recovered noise serve the scenario's cost too well?
#ifndef FEINT_CORE_SUPERVISOR_MOTIVE_H_
#define FEINT_CORE_SUPERVISOR_MOTIVE_H_

#include <optional>
#include <span>
#include <vector>

#include "core/kernel/weights.h"
#include "core/supervisor/path_values.h"
#include "core/supervisor/step_ranks.h"

namespace feint {

// Whether dQ/dR of a whole path is a function of its cost.
inline bool RanksWholePaths(const CompiledScenario& scenario) {
  return !scenario.random_world() && !scenario.source.receding();
}

// The noise is replayed through the model from the logged start, and its cost is ranked among those
// of reference paths. The ratio dQ/dR of a whole path falls with its cost, so on a clean log this
// is the most powerful test, and on any other it is still exact.
//
// In a random world, or with a receding horizon, that ratio is no longer a function of the cost.
// Each step's action is then ranked instead; see StepRanks.
class MotiveTest {
 public:
  // The arguments must outlive this.
  MotiveTest(const Problem& problem, const Solvers& solvers, Executor& executor, Warnings& warnings)
      : problem_(problem),
        solvers_(solvers),
        executor_(executor),
        warnings_(warnings),
        values_(problem, solvers, executor, warnings),
        step_ranks_(problem, solvers, values_, executor) {}

  struct Result {
    RankScores scores;
    std::vector<double> log_ratios;  // as below, but rough for the steps that are ranked in runs
  };

  // The log has at least one step.
  absl::StatusOr<Result> Test(const LoggedPath& log, const RecoveredNoise& noise, bool per_step,
                              RandomEngine& random);

  // The same without the ratios.
  absl::StatusOr<RankScores> Score(const LoggedPath& log, const RecoveredNoise& noise,
                                   RandomEngine& random);

  // The shares of log dQ/dR of the first `count` steps. Unless `per_step` is set, only their sum is
  // right. Those that are ranked in runs are 0. With a deterministic model and a fixed horizon they
  // are those of the replay.
  absl::StatusOr<std::vector<double>> LogRatios(const LoggedPath& log, const RecoveredNoise& noise,
                                                size_t count, bool per_step);

  // At most how many steps each of `samples` paths takes for a test.
  double StepsToRoll(const LoggedPath& log, bool per_step) const;

  // For RankScores::PValue.
  double shared_paths() const {
    return Telescopes() ? static_cast<double>(problem_.samples) : kInfinity;
  }

  // The least effective sample size of a value that a sum of ratios rests on.
  double least_sample_size() const { return least_sample_size_; }

 private:
  struct Reference {
    TimedState start;
    std::vector<double> costs;
    WeightSums sums;
  };

  // Whether the steps' log ratios add up to a function of the path's cost.
  bool Telescopes() const { return RanksWholePaths(*problem_.scenario); }
  absl::StatusOr<Rank> RankReplay(const TimedState& start, std::span<const StepNoise> noise,
                                  RandomEngine& random);
  absl::Status RollReference(const TimedState& start);
  // If the sum of the ratios rests on this value, it counts towards least_sample_size().
  absl::StatusOr<double> ValueAt(const TimedState& at, bool affects_sum);
  absl::StatusOr<std::vector<double>> ReplayedRatios(const LoggedPath& log,
                                                     const RecoveredNoise& noise, size_t count,
                                                     bool per_step);

  const Problem& problem_;
  const Solvers& solvers_;
  Executor& executor_;
  Warnings& warnings_;
  PathValues values_;
  StepRanks step_ranks_;
  std::optional<Reference> reference_;  // the latest, since episodes often share their start
  double least_sample_size_ = kInfinity;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_MOTIVE_H_
