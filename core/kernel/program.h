#ifndef FEINT_CORE_KERNEL_PROGRAM_H_
#define FEINT_CORE_KERNEL_PROGRAM_H_

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/expression/graph.h"
#include "core/geometry/surroundings.h"
#include "core/kernel/fusion.h"

namespace feint {

// Where an operand is kept. Registers, which hold a value per path, come first. After them come the
// scalars, which hold one value for all paths.
using Slot = int32_t;

// An Op, or one of the instructions below, which follow the last Op.
using Opcode = uint8_t;
inline constexpr Opcode kCopy = kOps;
inline constexpr Opcode kSinCos = kCopy + 1;
inline constexpr Opcode kFirstFusion = kSinCos + 1;
inline constexpr size_t kOpcodes = kFirstFusion + kFusions.size();

struct Instruction {
  Opcode opcode = kCopy;
  uint8_t varying = 0;   // bit i is set if in[i] is a register
  uint16_t subject = 0;  // of a query
  OtherSubjects others;
  Slot out = 0;         // may be one of `in`
  Slot second_out = 0;  // the cosine of kSinCos
  std::array<Slot, kMaxOperands> in = {};
};

// An instruction that multiplies by arrays, as the layers of a network do: each layer's outputs are
// the next one's inputs. The Instruction has its number in in[0].
struct Product {
  struct Input {
    Slot slot;
    bool varying;
  };

  enum class Activation { kNone, kTanh, kRelu };

  // activation(line · inputs + bias), for some rows or columns of an array.
  struct Layer {
    int array;
    bool by_row;
    std::vector<int> lines;
    std::vector<Slot> biases;  // a scalar for each line, or none
    Activation activation = Activation::kNone;
  };

  std::vector<Input> inputs;
  std::vector<Layer> layers;
  std::vector<Slot> outputs;  // may be those of the inputs
};

namespace generated_code {
class MachineCodeCache;
}

// Straight-line code that computes some nodes of a graph for a block of paths.
struct Program {
  struct Signature {
    // The inputs that differ between paths. Input i arrives in register i. Every node that depends
    // on none of them is a scalar, which the scalar evaluator computes.
    Nodes inputs;

    // Each gets a register of its own.
    Nodes outputs;

    // This many leading inputs still hold their values at the end.
    size_t kept_inputs = 0;
  };

  static Program Compile(const Graph& graph, const Signature& signature);

  // The work of one run for one path: instructions, and the shapes and edges that queries visit.
  double OperationCount(const Surroundings& surroundings) const;

  std::vector<Instruction> instructions;
  std::vector<Product> products;
  size_t registers = 0;
  std::vector<Slot> outputs;

  // The scalars, in slot order: first the fixed ones, then those that depend on time.
  Nodes fixed_scalars;
  Nodes timed_scalars;

  // What to evaluate to get the scalars: all of it, and the part that a new step changes.
  Nodes setup;
  Nodes tick;

  std::shared_ptr<generated_code::MachineCodeCache> machine_code;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_PROGRAM_H_
