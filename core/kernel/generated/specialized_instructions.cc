#include "core/kernel/generated/specialized_instructions.h"

#include <algorithm>

namespace feint::generated_code {
namespace {

Instruction CopyOfBranch(const Instruction& choice, Branch branch) {
  const int operand = branch == Branch::kFirst ? 1 : 2;
  return {.opcode = kCopy,
          .varying = static_cast<uint8_t>(choice.varying >> operand & 1),
          .out = choice.out,
          .second_out = choice.out,
          .in = {choice.in[operand]}};
}

bool IsRead(const Program& program, const Instruction& instruction, const std::vector<bool>& read) {
  if (!instruction.is_product()) return read[instruction.out] || read[instruction.second_out];
  return std::ranges::any_of(program.products[instruction.in[0]].outputs,
                             [&](Slot slot) { return read[slot]; });
}

}  // namespace

std::vector<SpecializedInstruction> SpecializeInstructions(const Program& program,
                                                           const Variant& variant) {
  std::vector<SpecializedInstruction> all;
  all.reserve(program.instructions.size());
  for (const Instruction& instruction : program.instructions) all.push_back({instruction});
  size_t scalar = program.scalars();
  for (size_t i = 0; i < variant.regions.size(); ++i) {
    SpecializedInstruction& query = all[program.region_queries[i]];
    query.layout = variant.regions[i];
    query.first_scalar = scalar;
    scalar += query.layout.scalars();
  }
  for (size_t i = 0; i < variant.branches.size(); ++i) {
    Instruction& choice = all[program.fixed_wheres[i]].instruction;
    if (variant.branches[i] != Branch::kNeither) choice = CopyOfBranch(choice, variant.branches[i]);
  }

  std::vector<SpecializedInstruction> needed;
  std::vector<bool> read = ReadAtEnd(program);
  for (auto specialized = all.rbegin(); specialized != all.rend(); ++specialized) {
    if (!IsRead(program, specialized->instruction, read)) continue;
    MarkReads(program, specialized->instruction, read);
    needed.push_back(*specialized);
  }
  std::ranges::reverse(needed);
  return needed;
}

std::vector<bool> ReadAtEnd(const Program& program) {
  std::vector<bool> read(program.registers);
  for (const Slot slot : program.outputs) read[slot] = true;
  return read;
}

void MarkReads(const Program& program, const Instruction& instruction, std::vector<bool>& read) {
  if (instruction.is_product()) {
    const Product& product = program.products[instruction.in[0]];
    for (const Slot slot : product.outputs) read[slot] = false;
    for (const auto& [slot, varying] : product.inputs) {
      if (varying) read[slot] = true;
    }
    return;
  }
  read[instruction.out] = read[instruction.second_out] = false;
  for (size_t i = 0; i < instruction.in.size(); ++i) {
    if ((instruction.varying >> i & 1) != 0) read[instruction.in[i]] = true;
  }
}

}  // namespace feint::generated_code
