#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_STALE_ROWS_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_STALE_ROWS_H_

#include "feint/v1/controller.pb.h"

namespace feint {

// Blanks the states that only repeat an old fix, and returns how many those are. A frozen sensor is
// told from a robot at rest by the way in which it catches up afterwards. If the path `goes_on`,
// repeats at its end cannot be told yet, and are blanked too.
int BlankStaleRows(v1::Path& path, bool goes_on);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_STALE_ROWS_H_
