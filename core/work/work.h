// A count of the work that each thread has done. Long computations poll for an interruption by this
// count and not by the clock, so how soon a call can be stopped is the same on every machine.
#ifndef FEINT_CORE_WORK_WORK_H_
#define FEINT_CORE_WORK_WORK_H_

#include <cstddef>
#include <cstdint>

namespace feint {

// The unit is an operation of feint/host/limits.h: one term for one path of a block. A term takes
// about this many times as long in scalar code.
inline constexpr size_t kScalarTerm = 16;

// For work that can only be timed, such as a simulator's.
inline constexpr double kOperationsPerSecond = 1e10;

// The routines that do the work call this, whether or not their callers poll.
void CountWork(size_t operations);

// All that the calling thread has counted.
uint64_t WorkDone();

}  // namespace feint

#endif  // FEINT_CORE_WORK_WORK_H_
