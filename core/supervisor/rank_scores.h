// Joins the ranks of the steps of a path, and of many paths, into one p-value.
#ifndef FEINT_CORE_SUPERVISOR_RANK_SCORES_H_
#define FEINT_CORE_SUPERVISOR_RANK_SCORES_H_

#include <optional>
#include <span>

#include "core/supervisor/logs/distributions.h"

namespace feint {

// How a path, or one step of it, ranks among the reference's.
struct Rank {
  double p_value = 1;

  // With ties broken at random. Given all that came before, it is standard normal for an honest
  // agent, and it is positive for a deceptive one. Empty if everything ties.
  std::optional<double> score;

  // Of a step: the mean score that a deceptive agent would have. It tells nothing of the score
  // itself.
  double shift = 0;
};

// The rank of a cost among those of rivals, of which the lowest is the most suspect. Costs within
// the share `rounding` of each other tie.
Rank RankAmong(double cost, std::span<const double> rivals, double rounding, RandomEngine& random);

// Scores add as independent ones do (Stouffer's method), each weighed by its shift. But the sum is
// normal only if the squares of the weights add up to a number that was fixed beforehand. So each
// step is given a share of the variance that is left, by what the steps after it are forecast to
// tell, and what is left at the end goes to chance.
//
// Where `stop_when` can end a path, the length of its log depends on its luck, and so must not be
// used in that forecast. A second test, with a fifth of the level, is then for logs that are much
// shorter or longer than forecast. It holds however their length was chosen.
class RankScores {
 public:
  RankScores() = default;

  // Of a path that is ranked whole.
  RankScores(const Rank& whole, RandomEngine& random);

  // Of a path's steps. `forecast` has the squared shift that each step is expected to have, and may
  // be longer or shorter than the path.
  RankScores(std::span<const Rank> steps, std::span<const double> forecast, bool can_stop,
             RandomEngine& random);

  // Adds the paths of `other`.
  void Add(const RankScores& other);

  // `shared_paths` is the size of the one sample that all the paths were ranked in, or infinity if
  // there is none. Its error is common to their scores, and so widens their sum.
  double PValue(double shared_paths) const;

  // Of one path: its standard normal score.
  double score() const { return planned_sum_; }

 private:
  int paths_ = 0;
  bool can_stop_ = false;
  bool all_tie_ = true;
  double planned_sum_ = 0;              // of one standard normal score for each path
  std::optional<double> only_p_value_;  // of a single whole path, with ties in its favour
  double sum_ = 0;                      // of the steps' shifts × scores
  double variance_ = 0;                 // of `sum_`
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_RANK_SCORES_H_
