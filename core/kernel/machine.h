#ifndef FEINT_CORE_KERNEL_MACHINE_H_
#define FEINT_CORE_KERNEL_MACHINE_H_

#include <algorithm>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/kernel/block.h"
#include "core/kernel/generated/machine_code.h"
#include "core/kernel/instructions.h"
#include "core/kernel/program.h"
#include "core/work/work.h"

namespace feint {

// Runs a Program on a block of paths, by its machine code if it has any. It keeps its memory from
// one Load to the next, so a thread that reuses one stops allocating.
template <typename T>
class Machine {
 public:
  // The arguments must outlive their use. `fixed` holds the values of program.fixed_scalars. The
  // registers hold `paths` values or more, and lie side by side so that they use all of the cache.
  void Load(const Program& program, const Surroundings& surroundings, std::span<const double> fixed,
            size_t paths = kBlock) {
    program_ = &program;
    surroundings_ = &surroundings;
    set_ = &BestInstructionSet<T>();
    operations_ = static_cast<size_t>(program.OperationCount(surroundings));
    width_ = (paths + kLaneGroup - 1) / kLaneGroup * kLaneGroup;
    const size_t scalars = program.fixed_scalars.size() + program.timed_scalars.size();
    memory_.resize(std::max(memory_.size(),
                            BlocksFor(program.registers * width_ + scalars * kScalarLanes<T>)));
    slots_.resize(program.registers + scalars);
    T* next = reinterpret_cast<T*>(memory_.data());
    for (size_t i = 0; i < slots_.size(); ++i)
      slots_[i] = std::exchange(next, next + (i < program.registers ? width_ : kScalarLanes<T>));
    previous_ = slots_;
    code_ = program.machine_code->For(
        program, std::is_same_v<T, float> ? Precision::kFloat : Precision::kDouble);
    if (code_ != nullptr) frame_.resize(std::max(frame_.size(), BlocksFor(code_->frame_bytes)));
    SetScalars(program.registers, fixed);
  }

  // Takes the values of program.timed_scalars.
  void SetTime(std::span<const double> timed) { SetScalars(slots_.size() - timed.size(), timed); }

  void Fill(Slot slot, double value) { set_->fill(static_cast<T>(value), width_, slots_[slot]); }

  void Run(size_t count) {
    CountWork(count * operations_);
    const Registers<T> registers{slots_.data(), count, surroundings_, program_->products.data()};
    const auto interpret = [&](const Instruction& instruction) {
      set_->routines[instruction.opcode](instruction, registers);
    };
    if (code_ == nullptr) {
      std::ranges::for_each(program_->instructions, interpret);
      return;
    }
    const T* scalars = reinterpret_cast<const T*>(memory_.data()) + program_->registers * width_;
    for (const auto& [loop, instruction] : code_->pieces) {
      if (loop == nullptr) {
        interpret(program_->instructions[instruction]);
      } else {
        loop(slots_.data(), scalars, code_->constants.data(), frame_.data(), count * sizeof(T),
             code_->fallback);
      }
    }
  }

  // Renames the registers without copying them: register i becomes what `sources[i]` was.
  void Rename(std::span<const Slot> sources) {
    slots_.swap(previous_);
    for (size_t i = 0; i < sources.size(); ++i) slots_[i] = previous_[sources[i]];
  }

  T* operator[](Slot slot) const { return slots_[slot]; }
  T* output(size_t i) const { return slots_[program_->outputs[i]]; }
  T* const* slots() const { return slots_.data(); }
  const InstructionSet<T>& set() const { return *set_; }

 private:
  void SetScalars(size_t first, std::span<const double> values) {
    for (size_t i = 0; i < values.size(); ++i) {
      set_->fill(static_cast<T>(values[i]), kScalarLanes<T>, slots_[first + i]);
    }
  }

  const Program* program_ = nullptr;
  const Surroundings* surroundings_ = nullptr;
  const InstructionSet<T>* set_ = nullptr;
  const generated_code::MachineCode* code_ = nullptr;
  std::vector<Lanes<uint8_t>> frame_;  // the working memory of that
  size_t operations_ = 0;              // of one path
  size_t width_ = kBlock;              // of a register
  std::vector<Lanes<T>> memory_;
  std::vector<T*> slots_;
  std::vector<T*> previous_;  // the slots before the last renaming
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_MACHINE_H_
