// From a Program's instructions to VectorCode, by running the interpreter's own functions on
// vectors that record. So the two back ends agree to the bit.
#ifndef FEINT_CORE_KERNEL_GENERATED_TRACE_H_
#define FEINT_CORE_KERNEL_GENERATED_TRACE_H_

#include <span>
#include <vector>

#include "core/kernel/block.h"
#include "core/kernel/generated/processor.h"
#include "core/kernel/generated/vector_code.h"
#include "core/kernel/program.h"

namespace feint::generated_code {

// False for queries, products, and the functions that are Highway's own.
bool CanTrace(Opcode opcode, Precision precision);

// For instructions that all can be traced. `read_later` has an entry for each register, and only
// those that it marks are stored.
VectorCode Trace(std::span<const Instruction> instructions, const std::vector<bool>& read_later,
                 Processor processor, Precision precision);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_TRACE_H_
