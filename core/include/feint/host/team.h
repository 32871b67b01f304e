#ifndef FEINT_HOST_TEAM_H_
#define FEINT_HOST_TEAM_H_

#include "absl/functional/function_ref.h"

namespace feint {

// Runs member(0) on the calling thread and member(1), member(2)... on up to `threads` - 1 others,
// and waits for them all. The first exception of any member is then thrown again here.
//
// This is the project's only OpenMP region, since an exception that leaves one ends the process.
void RunTeam(int threads, absl::FunctionRef<void(int)> member);

// Makes later teams use plain threads, for when Feint is a library in another program's process.
// OpenMP is unsuitable there: its settings are read when it loads, its threads spin, and it hangs
// after a fork.
void AvoidOpenMp();

}  // namespace feint

#endif  // FEINT_HOST_TEAM_H_
