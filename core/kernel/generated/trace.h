// From a Program's instructions to VectorCode, by running the interpreter's own functions on
// vectors that record. So the two back ends agree to the bit.
#ifndef FEINT_CORE_KERNEL_GENERATED_TRACE_H_
#define FEINT_CORE_KERNEL_GENERATED_TRACE_H_

#include <span>
#include <vector>

#include "core/kernel/generated/specialized_instructions.h"
#include "core/kernel/generated/variant.h"
#include "core/kernel/generated/vector_code.h"
#include "core/kernel/program.h"

namespace feint::generated_code {

// False for queries, products, and the functions that use Highway's maths library.
bool CanTrace(Opcode opcode, Precision precision);

// Each instruction must pass CanTrace, or be a query of a region whose layout is `in_loop`. If
// `draws`, the code begins by drawing the program's noise. `read_later` has an entry for each
// register, and only those that it marks are stored.
VectorCode Trace(const Program& program, const Variant& variant,
                 std::span<const SpecializedInstruction> instructions, bool draws,
                 const std::vector<bool>& read_later);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_TRACE_H_
