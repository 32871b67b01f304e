// Writes one processor's machine code for loops over a block of paths.
#ifndef FEINT_CORE_KERNEL_GENERATED_EMITTER_H_
#define FEINT_CORE_KERNEL_GENERATED_EMITTER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/kernel/block.h"
#include "core/kernel/generated/processor.h"
#include "core/kernel/generated/vector_code.h"

namespace feint::generated_code {

// Computes the scalar `op` for the lanes of a kWithFallback whose mask is not set. `frame` starts
// with the four operands (mask, value, a, b), each in kVectorBytes, and the results overwrite
// `value`. The mask is a vector whose lanes are 0 where it is not set.
using Fallback = void (*)(void* frame, uint32_t op, uint32_t vector_bytes);

// A loop. `slots` and `scalars` are a Machine's, and `bytes` is how much of each register to fill.
using Loop = void (*)(const void* slots, const void* scalars, const void* constants, void* frame,
                      size_t bytes, Fallback fallback);

// The frame is a loop's working memory. These are its parts, in bytes: after the fallback's
// operands come the registers that are saved round it, and then the values that have no register.
inline constexpr int kFallbackOperands = 4;
inline constexpr int kMostVectorRegisters = 32;
inline constexpr int kSavedVectorsAt = kFallbackOperands * kVectorBytes;
inline constexpr int kSavedMasksAt = kSavedVectorsAt + kMostVectorRegisters * kVectorBytes;
inline constexpr int kSpillsAt = kSavedMasksAt + kVectorBytes;

// Where a value is.
struct Place {
  enum Kind : uint8_t { kNowhere, kRegister, kMaskRegister, kLanes, kScalars, kConstants, kFrame };

  bool operator==(const Place&) const = default;
  bool in_register() const { return kind == kRegister || kind == kMaskRegister; }

  Kind kind = kNowhere;
  int index = 0;   // of a register, or the Slot of kLanes
  int offset = 0;  // in bytes; for kLanes, from the loop's current lane
};

class Emitter {
 public:
  struct Resources {
    int vector_bytes;
    int registers;       // numbered from 0
    int mask_registers;  // likewise; with none, masks are vectors
    bool reads_memory;   // whether an operand of arithmetic may be there
  };

  virtual ~Emitter() = default;

  virtual Resources resources() const = 0;

  // BeginLoop returns where the loop starts in the code. Each iteration advances `stride` bytes.
  virtual size_t BeginLoop() = 0;
  virtual void EndLoop(int stride) = 0;

  // Copies a value. At least one of the two places is a register.
  virtual void Move(Place to, Place from) = 0;

  // Writes one operation. The result is a register, which may be that of any operand. The operands
  // are registers too, with two exceptions. The last two of kWithFallback may be anywhere. And if
  // the processor `reads_memory`, one operand may be in memory: the second of two, the second or
  // third of a multiply-add, or the `yes` of kIfThenElse.
  virtual void Compute(Primitive kind, Place result, const std::array<Place, 4>& in,
                       uint64_t immediate) = 0;

  // Returns the code, which can run at any address. It is empty if anything could not be encoded.
  virtual std::vector<uint8_t> Finish() = 0;
};

std::unique_ptr<Emitter> MakeX86Emitter(Processor processor, Precision precision);
std::unique_ptr<Emitter> MakeNeonEmitter(Precision precision);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_EMITTER_H_
