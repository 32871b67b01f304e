// What the blanks of a log say of how it can be judged.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_LOG_PATTERN_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_LOG_PATTERN_H_

#include <span>

#include "core/supervisor/logs/logged_path.h"

namespace feint {

// Whether too few of a path's steps have their whole state and their action. An action
// counts as there if exact states before and after it tell it. The path's shape has been checked.
bool NeedsCompletion(const Problem& problem, const v1::Path& path, Executor& executor);

// Where the paths of a log end. One that `stop_when` ended between two rows shows nothing of its
// last steps, which were lucky ones. Left out, they would make all the paths together seem biased.
struct Endings {
  Endings() = default;
  explicit Endings(std::span<const v1::Path* const> paths);

  int longest =
      -1;  // the last row of the longest of several, which the recording may have cut short
  int unseen_steps = 0;  // between two rows
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_LOG_PATTERN_H_
