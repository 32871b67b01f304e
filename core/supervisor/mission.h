#ifndef FEINT_CORE_SUPERVISOR_MISSION_H_
#define FEINT_CORE_SUPERVISOR_MISSION_H_

#include <cstdint>
#include <vector>

#include "core/control/solvers.h"
#include "core/supervisor/episodes_needed.h"

namespace feint {

// What came of closed-loop episodes, by episode.
struct MissionSample {
  std::vector<double> costs;
  std::vector<double> log_ratios;  // each the sum of its steps' log dQ/dR; empty for the reference
  std::vector<AuditedEpisodes> audited;  // empty for the reference too
  double effective_sample_size = 0;      // the mean of the actions'
};

// Runs a robot as it is really run: it plans anew at each step, sends its plan along, and meets a
// world that it has not seen. Episode i meets the same world at every λ.
//
// A step's ratio is estimated from paths and draws that the action was not chosen from, since those
// that chose it would overstate the ratio.
class Mission {
 public:
  // The arguments must outlive this. The problem's method is a stealthy one.
  Mission(const Problem& problem, const Solvers& solvers, const TimedState& start, int steps,
          Executor& executor)
      : problem_(problem), solvers_(solvers), start_(start), steps_(steps), executor_(executor) {}

  // About how much work an episode of the optimal policy is.
  absl::StatusOr<double> OperationsPerEpisode() const;

  // Announces how many episodes of the optimal policy are to come in all, for the progress report.
  void Expect(double episodes) { expected_episodes_ = episodes; }

  absl::StatusOr<Diagnosed<MissionSample>> RunOptimal(double kl_weight, uint32_t episodes);
  absl::StatusOr<MissionSample> RunReference(uint32_t episodes);

 private:
  class Agent;

  // `act` gives the action for the plant's current state. Returns the episode's cost.
  template <typename Act>
  absl::StatusOr<double> RunEpisode(const Problem& problem, uint32_t index, Act act);

  uint64_t SeedOf(uint32_t episode) const;

  const Problem& problem_;
  const Solvers& solvers_;
  const TimedState& start_;
  const int steps_;
  Executor& executor_;
  double expected_episodes_ = 1;
  double finished_episodes_ = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_MISSION_H_
