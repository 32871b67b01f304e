#ifndef FEINT_CORE_KERNEL_INSTRUCTIONS_H_
#define FEINT_CORE_KERNEL_INSTRUCTIONS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "core/geometry/surroundings.h"
#include "core/kernel/block.h"
#include "core/kernel/generated/processor.h"
#include "core/kernel/program.h"

namespace feint {

// A scalar is repeated to fill two of the widest vectors, so that a routine can read it like a
// register, with a stride of 0.
template <typename T>
inline constexpr size_t kScalarLanes = 2 * kVectorBytes / sizeof(T);

// What an instruction works on.
template <typename T>
struct Registers {
  T* const* slots;
  size_t count;  // of paths, at least one
  const Surroundings* surroundings;
  const Product* products;
};

// The interpreter's routines for one instruction set, in one precision. Generated code calls them
// for the instructions that it cannot hold.
template <typename T>
struct InstructionSet {
  using Routine = void (*)(const Instruction&, const Registers<T>&);

  std::array<Routine, kOpcodes> routines;

  // Sets the first `count` lanes.
  void (*fill)(T value, size_t count, T* lanes);

  // Lists, in rising order, those of the first `count` lanes that are not 0, and counts them.
  size_t (*find_nonzero)(const T* lanes, size_t count, uint16_t* found);
  // The same for those that are above a value.
  size_t (*find_above)(const T* lanes, T value, size_t count, uint16_t* found);
};

// For the best instruction set that this processor has.
template <typename T>
const InstructionSet<T>& BestInstructionSet();
template <>
const InstructionSet<float>& BestInstructionSet();
template <>
const InstructionSet<double>& BestInstructionSet();

const char* BestInstructionSetName();

// The processor to generate code for, or nothing if the best instruction set has no emitter.
std::optional<generated_code::Processor> BestProcessor();

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_INSTRUCTIONS_H_
