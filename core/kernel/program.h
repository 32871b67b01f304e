#ifndef FEINT_CORE_KERNEL_PROGRAM_H_
#define FEINT_CORE_KERNEL_PROGRAM_H_

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/expression/graph.h"
#include "core/expression/path_equations.h"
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
  bool is_product() const { return opcode < kCopy && IsProduct(static_cast<Op>(opcode)); }

  Opcode opcode = kCopy;
  uint8_t varying = 0;   // bit i is set if in[i] is a register
  uint16_t subject = 0;  // of a query
  OtherSubjects others;
  Slot out = 0;         // may be one of `in`
  Slot second_out = 0;  // the cosine of kSinCos, perhaps the y of a route_x, or else `out`
  std::array<Slot, kMaxOperands> in = {};
};

// The discs of a clearance's body, or a point if it has none.
std::span<const Body::Disc> DiscsOf(const Instruction& instruction,
                                    const Surroundings& surroundings);

// Whether a body is one disc at its origin, so that its heading makes no difference.
inline bool IsRound(std::span<const Body::Disc> discs) {
  return discs.size() == 1 && discs[0].x == 0 && discs[0].y == 0;
}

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

    // The last inputs may be standard noise, which the program can draw for itself.
    NoiseShape noise = {};
  };

  static Program Compile(const Graph& graph, const Signature& signature);

  // The work of one run for one path: instructions, and the shapes and edges that queries visit.
  double OperationCount(const Surroundings& surroundings) const;

  size_t scalars() const { return fixed_scalars.size() + timed_scalars.size(); }

  std::vector<Instruction> instructions;
  std::vector<Product> products;
  size_t registers = 0;
  std::vector<Slot> outputs;
  NoiseShape noise;
  Slot first_noise = 0;

  // Indices into `instructions`: of all queries, of the queries of regions, and of each where()
  // whose condition is a fixed scalar.
  std::vector<size_t> queries;
  std::vector<size_t> region_queries;
  std::vector<size_t> fixed_wheres;

  // The scalars, in slot order: first the fixed ones, then those that depend on time.
  Nodes fixed_scalars;
  Nodes timed_scalars;

  // The nodes that the Evaluator must run to get the scalars: all of them, and those that change
  // from step to step.
  Nodes setup;
  Nodes per_step;

  // The generated code of each variant that has been run. Copies of the program share it.
  std::shared_ptr<generated_code::MachineCodeCache> machine_code;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_PROGRAM_H_
