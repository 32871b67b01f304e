// From VectorCode to a loop: it schedules the operations, and gives out the registers.
#ifndef FEINT_CORE_KERNEL_GENERATED_LOOP_WRITER_H_
#define FEINT_CORE_KERNEL_GENERATED_LOOP_WRITER_H_

#include <map>

#include "core/kernel/generated/emitter.h"

namespace feint::generated_code {

// What the loops of one program need besides their code.
struct LoopData {
  std::map<uint64_t, int> constants;  // by a lane's bits: the index of its vector
  int frame_bytes = kSpillsAt;
};

// Returns where the loop starts in the emitter's code.
size_t WriteLoop(const VectorCode& code, Emitter& emitter, LoopData& data);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_LOOP_WRITER_H_
