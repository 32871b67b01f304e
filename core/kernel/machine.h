#ifndef FEINT_CORE_KERNEL_MACHINE_H_
#define FEINT_CORE_KERNEL_MACHINE_H_

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/kernel/block.h"
#include "core/kernel/generated/machine_code.h"
#include "core/kernel/instructions.h"
#include "core/kernel/noise.h"
#include "core/kernel/program.h"
#include "core/work/work.h"

namespace feint {

// Runs a Program on a block of paths: with generated code where there is some, and otherwise with
// the interpreter. It keeps its memory from one Load to the next, so a thread that reuses one stops
// allocating.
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
    ChooseVariant(fixed);
    const size_t scalars = program.scalars() + region_numbers_.size();
    memory_.resize(std::max(memory_.size(),
                            BlocksFor(program.registers * width_ + scalars * kScalarLanes<T>)));
    slots_.resize(program.registers + program.scalars() + generated_code::kStreamSlots);
    T* next = reinterpret_cast<T*>(memory_.data());
    scalars_ = next + program.registers * width_;
    for (size_t i = 0; i < program.registers + program.scalars(); ++i) {
      slots_[i] = next;
      next += i < program.registers ? width_ : kScalarLanes<T>;
    }
    previous_ = slots_;
    SetScalars(0, fixed);
    SetScalars(program.scalars(), region_numbers_);
  }

  // Takes the values of program.timed_scalars.
  void SetTime(std::span<const double> timed) { SetScalars(program_->fixed_scalars.size(), timed); }

  void Fill(Slot slot, double value) { set_->fill(static_cast<T>(value), width_, slots_[slot]); }

  void Run(size_t count) { Execute(CodeFor(NoiseSource::kRegisters), count); }

  // The same, with the program's noise drawn from `streams`.
  void DrawAndRun(NoiseStreams& streams, size_t count) {
    // In float, generated code draws the noise inside its loop, from streams that it finds in the
    // last slots. An odd number of normals either uses up the spare one or leaves one.
    if constexpr (std::is_same_v<T, float>) {
      const bool odd = program_->noise.normal % 2 != 0;
      if (const MachineCode* code =
              CodeFor(streams.has_spare ? NoiseSource::kStreamsAndSpare : NoiseSource::kStreams)) {
        auto slot = slots_.end() - generated_code::kStreamSlots;
        for (Lanes<uint32_t>& word : streams.words) *slot++ = reinterpret_cast<T*>(word.data());
        *slot = streams.spare.data();
        streams.has_spare = streams.has_spare != odd;
        return Execute(code, count);
      }
    }
    streams.Draw(program_->noise, count, slots_.data() + program_->first_noise);
    Run(count);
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
  using MachineCode = generated_code::MachineCode;
  using NoiseSource = generated_code::NoiseSource;

  void ChooseVariant(std::span<const double> fixed) {
    region_numbers_.clear();
    if (!generated_code::IsEnabled()) return codes_.fill(nullptr);
    codes_.fill(std::nullopt);
    variant_.processor = *BestProcessor();
    variant_.precision = std::is_same_v<T, float> ? Precision::kFloat : Precision::kDouble;
    generated_code::Specialize<T>(*program_, *surroundings_, fixed, variant_, region_numbers_);
  }

  const MachineCode* CodeFor(NoiseSource noise) {
    std::optional<const MachineCode*>& code = codes_[static_cast<size_t>(noise)];
    if (!code) {
      variant_.noise = noise;
      code = program_->machine_code->For(*program_, variant_);
      if (*code != nullptr) frame_.resize(std::max(frame_.size(), BlocksFor((*code)->frame_bytes)));
    }
    return *code;
  }

  void Execute(const MachineCode* code, size_t count) {
    CountWork(count * operations_);
    const Registers<T> registers{slots_.data(), count, surroundings_, program_->products.data()};
    const auto interpret = [&](const Instruction& instruction) {
      set_->routines[instruction.opcode](instruction, registers);
    };
    if (code == nullptr) {
      std::ranges::for_each(program_->instructions, interpret);
      return;
    }
    for (const auto& [loop, instruction] : code->pieces) {
      if (loop == nullptr) {
        interpret(instruction);
      } else {
        loop(slots_.data(), scalars_, code->constants.data(), frame_.data(), count * sizeof(T),
             code->fallback);
      }
    }
  }

  void SetScalars(size_t first, std::span<const double> values) {
    for (size_t i = 0; i < values.size(); ++i)
      set_->fill(static_cast<T>(values[i]), kScalarLanes<T>,
                 scalars_ + (first + i) * kScalarLanes<T>);
  }

  const Program* program_ = nullptr;
  const Surroundings* surroundings_ = nullptr;
  const InstructionSet<T>* set_ = nullptr;
  size_t operations_ = 0;  // of one path
  size_t width_ = kBlock;  // of a register
  std::vector<Lanes<T>> memory_;
  std::vector<T*> slots_;
  std::vector<T*> previous_;  // the slots before the last renaming
  T* scalars_ = nullptr;

  generated_code::Variant variant_;
  std::vector<double> region_numbers_;  // the shapes that generated code reads as scalars
  // By NoiseSource: what the cache gave since the last Load, if it has been asked.
  std::array<std::optional<const MachineCode*>, generated_code::kNoiseSources> codes_;
  std::vector<Lanes<uint8_t>> frame_;  // the code's working memory
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_MACHINE_H_
