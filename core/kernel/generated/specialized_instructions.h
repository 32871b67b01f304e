// What is left of a program in one variant.
#ifndef FEINT_CORE_KERNEL_GENERATED_SPECIALIZED_INSTRUCTIONS_H_
#define FEINT_CORE_KERNEL_GENERATED_SPECIALIZED_INSTRUCTIONS_H_

#include <vector>

#include "core/kernel/generated/variant.h"
#include "core/kernel/program.h"

namespace feint::generated_code {

// An instruction, with what one variant fixes about it.
struct SpecializedInstruction {
  Instruction instruction;
  RegionLayout layout;      // if it queries a region
  size_t first_scalar = 0;  // where that region's numbers start among the scalars
};

// The program's instructions, with a copy for each where() whose branch is known, and without those
// that only the other branch needed.
std::vector<SpecializedInstruction> SpecializeInstructions(const Program& program,
                                                           const Variant& variant);

// By register: whether it is read after the program's end.
std::vector<bool> ReadAtEnd(const Program& program);

// One backward step of liveness analysis. On entry `read` marks the registers that are live after
// the instruction, and on return those that are live before it.
void MarkReads(const Program& program, const Instruction& instruction, std::vector<bool>& read);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_SPECIALIZED_INSTRUCTIONS_H_
