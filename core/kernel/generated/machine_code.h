// A Program as machine code for the processor that it runs on.
#ifndef FEINT_CORE_KERNEL_GENERATED_MACHINE_CODE_H_
#define FEINT_CORE_KERNEL_GENERATED_MACHINE_CODE_H_

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "core/kernel/generated/emitter.h"
#include "core/kernel/generated/executable_memory.h"
#include "core/kernel/generated/variant.h"
#include "core/kernel/program.h"

namespace feint::generated_code {

// Each run of instructions that can be traced is one loop, which keeps its values in registers. The
// others stay calls of the interpreter's routines. The results are the interpreter's, to the bit.
struct MachineCode {
  // Null if the program is too large, or the system refuses executable memory.
  static std::unique_ptr<MachineCode> Generate(const Program& program, const Variant& variant);

  struct Piece {
    Loop loop = nullptr;
    Instruction instruction;  // for its routine, if there is no loop
  };

  std::vector<Piece> pieces;
  std::vector<Lanes<uint8_t>> constants;
  size_t frame_bytes = 0;
  Fallback fallback = nullptr;
  std::optional<ExecutableMemory> memory;
};

// The code of one program, each variant of which is generated when it is first wanted. Threads may
// share it.
class MachineCodeCache {
 public:
  // Null means to interpret. It never waits: while one thread generates, the others interpret.
  const MachineCode* For(const Program& program, const Variant& variant);

 private:
  // A robot may send other kinds of shape with every call. After this many variants, new ones share
  // the general code, which takes both branches and leaves every region to its routine.
  static constexpr size_t kMostSpecialized = 32;
  static constexpr size_t kPrecisions = 2;

  struct Entry {
    Variant variant;
    std::atomic<const MachineCode*> ready = nullptr;
    std::unique_ptr<MachineCode> code;
  };

  const Entry* Find(const Variant& variant) const;

  // The first `size_` never change, and so can be read without the lock.
  std::array<std::unique_ptr<Entry>, kMostSpecialized + kProcessors * kPrecisions * kNoiseSources>
      entries_;
  std::atomic<size_t> size_ = 0;
  std::mutex adding_;
};

// Whether this process generates code. It does not if the processor has no emitter, the system
// refuses executable memory, or FEINT_KERNEL is `interpreted`.
bool IsEnabled();

// For comparing the two back ends. It holds for the whole process.
void AllowForTests(bool allowed);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_MACHINE_CODE_H_
