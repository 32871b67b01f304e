// Joins the ranks of the pieces of a path, and of many paths, into one p-value.
#ifndef FEINT_CORE_SUPERVISOR_RANK_SCORES_H_
#define FEINT_CORE_SUPERVISOR_RANK_SCORES_H_

#include <optional>
#include <span>

#include "core/supervisor/distributions.h"

namespace feint {

// How one piece of a path ranks among the reference's.
struct PieceRank {
  double p_value = 1;

  // With ties broken at random. Given all that came before, it is standard normal for an honest
  // agent, and it is positive for a deceptive one. Empty if everything ties.
  std::optional<double> score;
};

// Scores add as independent ones do (Stouffer's method) only if their number is fixed beforehand.
// It is not where `stop_when` can end a path: the lucky ones end sooner, and so count for more. So
// there are then two tests, each at half the level. One is of the pieces that were `planned`
// whatever happens. The other is of all the pieces, and holds however their number was chosen.
class RankScores {
 public:
  RankScores() = default;

  // Of one path. `planned` may be more than it has. If it `can_stop` it may also be less.
  RankScores(std::span<const PieceRank> pieces, size_t planned, bool can_stop,
             RandomEngine& random);

  // Adds the paths of `other`.
  void Add(const RankScores& other);

  // Ranks among the same `reference_paths` share the error of that sample.
  double PValue(double reference_paths) const;

 private:
  int paths_ = 0;
  bool can_stop_ = false;
  bool all_tie_ = true;
  double planned_sum_ = 0;              // of one standard normal score for each path
  std::optional<double> only_p_value_;  // if that sum is of one piece; it acquits a tie
  double pieces_ = 0;
  double sum_ = 0;  // of their scores
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_RANK_SCORES_H_
