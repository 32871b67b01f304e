#ifndef FEINT_CORE_CONTROL_SPINNING_H_
#define FEINT_CORE_CONTROL_SPINNING_H_

namespace feint {

// An idle OpenMP thread spins for milliseconds by default. Beside anything else that wants its
// core, that makes small calls several times slower. libgomp reads the setting as it loads, so this
// executes the program again with a short spin, unless the user has chosen one or that fails.
void RestartWithShortSpins(char** argv);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SPINNING_H_
