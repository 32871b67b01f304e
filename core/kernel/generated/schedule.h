// Puts the operations of a loop in an order that keeps the processor busy.
#ifndef FEINT_CORE_KERNEL_GENERATED_SCHEDULE_H_
#define FEINT_CORE_KERNEL_GENERATED_SCHEDULE_H_

#include "core/kernel/generated/vector_code.h"

namespace feint::generated_code {

// The body of a loop, each iteration of which takes `vectors` vectors of paths.
struct UnrolledLoop {
  int vectors;
  VectorCode code;
};

// A chain of operations waits on each one's latency, and a processor looks only a little way ahead.
// So this runs vectors side by side, and brings forward what is ready while `registers` last.
UnrolledLoop Schedule(const VectorCode& code, int registers);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_SCHEDULE_H_
