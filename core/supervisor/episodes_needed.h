// How many pooled episodes an audit needs to catch an agent.
#ifndef FEINT_CORE_SUPERVISOR_EPISODES_NEEDED_H_
#define FEINT_CORE_SUPERVISOR_EPISODES_NEEDED_H_

#include <optional>
#include <span>
#include <vector>

#include "core/supervisor/rank_scores.h"
#include "core/supervisor/reference_fit.h"

namespace feint {

// What an audit pools of one episode, or of many.
struct AuditedEpisodes {
  RankScores scores;
  PooledNoise noise;  // with totals alone, and empty if they are not known
};

// The fewest episodes whose pooled verdict flags the agent 95 times in 100. Fleets are resampled
// from some of its `episodes`. Empty if those show no clear departure, given that they are
// `independent` draws and not a stratified sample.
std::optional<uint64_t> EpisodesNeeded(const CompiledScenario& scenario,
                                       std::span<const AuditedEpisodes> episodes, bool independent,
                                       double significance, RandomEngine& random);

// The best test's power as a function of its level is the law of a whole path's rank. These are the
// levels at which to know it, in rising order.
std::vector<double> LevelsOfRanks(uint64_t reference_paths);

struct PowerAtLevel {
  double level;
  double power;
  double p_value;  // that an audit gives a path at this threshold: more than the level, in a tie
};

// A stratified sample of the scores of an agent whose paths are ranked whole.
std::vector<AuditedEpisodes> ScoresOfCurve(std::span<const PowerAtLevel> curve,
                                           RandomEngine& random);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_EPISODES_NEEDED_H_
