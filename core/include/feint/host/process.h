#ifndef FEINT_HOST_PROCESS_H_
#define FEINT_HOST_PROCESS_H_

namespace feint {

// Gives a program the OpenMP settings that concurrent calls need. libgomp reads its settings as it
// loads, so this may execute the program again: call it first, before any thread or output.
//
// - An idle OpenMP thread spins for milliseconds by default, which makes small calls several times
//   slower beside anything else that wants its core. The spin is shortened, unless the user has set
//   GOMP_SPINCOUNT or OMP_WAIT_POLICY.
// - OMP_PROC_BIND, OMP_PLACES and GOMP_CPU_AFFINITY pin every thread that starts a team to one and
//   the same core. They are dropped, and the process may then use all the cores that they name.
void ConfigureOpenMp(char** argv);

}  // namespace feint

#endif  // FEINT_HOST_PROCESS_H_
