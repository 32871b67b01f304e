// What the blanks of a log say of how it can be judged.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_LOG_PATTERN_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_LOG_PATTERN_H_

#include <span>

#include "core/supervisor/logs/logged_path.h"

namespace feint {

// Whether too few of a path's steps have their whole state and their action. An action
// counts as there if exact states before and after it tell it. The path's shape has been checked.
bool NeedsCompletion(const Problem& problem, const v1::Path& path, Executor& executor);

// Whether a path shows one state and no action.
bool IsLoneRow(const v1::Path& path);

// Where the paths of a log end. A path that `stop_when` ended between two rows shows nothing of its
// last steps. Those are the steps that happened to reach the stop, so leaving them out would make
// the pooled paths seem biased.
struct Endings {
  Endings() = default;
  explicit Endings(std::span<const v1::Path* const> paths);

  // The last row of the longest path, which the recording may have cut short. It is -1 if there is
  // only one path.
  int longest = -1;

  // The median number of blank steps between two rows.
  int unseen_steps = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_LOG_PATTERN_H_
