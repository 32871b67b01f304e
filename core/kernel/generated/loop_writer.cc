#include "core/kernel/generated/loop_writer.h"

#include <algorithm>
#include <climits>
#include <utility>

#include "core/kernel/generated/schedule.h"
#include "core/kernel/instructions.h"

namespace feint::generated_code {
namespace {

// A value in memory gets a register if it is used again within this many operations.
constexpr int kSoon = 8;

// Allocates registers to scheduled operations, and emits them. When registers run out, it evicts
// the value whose next use is the farthest off, which is Belady's rule.
class LoopWriter {
 public:
  LoopWriter(const VectorCode& code, Emitter& emitter, LoopData& data)
      : emitter_(emitter),
        resources_(emitter.resources()),
        data_(data),
        vectors_{Place::kRegister, std::vector(resources_.registers, kNoValue)},
        masks_{Place::kMaskRegister, std::vector(resources_.mask_registers, kNoValue)} {
    for (const VectorOperation& operation : code) {
      const Place home = MemoryOf(operation);
      if (operation.kind == Primitive::kLoad)
        loads_[{home.index, home.offset}] = std::ssize(values_);
      values_.push_back({operation, home});
    }
    for (auto id = static_cast<ValueId>(values_.size()); id-- > 0;) {
      for (const ValueId operand : values_[id].operation.in) {
        if (operand != kNoValue) values_[operand].uses.push_back(id);
      }
    }
  }

  void Write() {
    for (now_ = 0; now_ < std::ssize(values_); ++now_) {
      const Primitive kind = values_[now_].operation.kind;
      if (kind == Primitive::kStore) {
        Store();
      } else if (!IsInMemory(kind)) {
        Compute();
      }
    }
  }

 private:
  struct Value {
    VectorOperation operation;
    Place home;             // in memory, if it is there; for a store, its target
    Place held;             // in a register, if it is in one
    std::vector<int> uses;  // the operations that will still use it, latest first
  };

  struct RegisterBank {
    Place::Kind kind;
    std::vector<ValueId> holders;  // by register: the value in it, or kNoValue
  };

  Place MemoryOf(const VectorOperation& operation) {
    const auto index = static_cast<int>(operation.immediate);
    if (operation.kind == Primitive::kLoad || operation.kind == Primitive::kStore)
      return {Place::kLanes, index, operation.vector * resources_.vector_bytes};
    if (operation.kind == Primitive::kScalar)
      return {Place::kScalars, 0, index * static_cast<int>(kScalarLanes<char>)};
    if (operation.kind != Primitive::kConstant) return {};
    const int position =
        data_.constants.try_emplace(operation.immediate, data_.constants.size()).first->second;
    return {Place::kConstants, 0, position * resources_.vector_bytes};
  }

  RegisterBank& BankOf(ValueId id) {
    return GivesMask(values_[id].operation.kind) && !masks_.holders.empty() ? masks_ : vectors_;
  }
  bool IsHeld(ValueId id) const { return values_[id].held.in_register(); }
  bool IsOperand(ValueId id) const {
    return std::ranges::count(values_[now_].operation.in, id) > 0;
  }

  // The first use after the current operation.
  int NextUse(ValueId id) const {
    const std::vector<int>& uses = values_[id].uses;
    const auto next = std::find_if(uses.rbegin(), uses.rend(), [&](int use) { return use > now_; });
    return next == uses.rend() ? INT_MAX : *next;
  }

  Place NewSpill() {
    if (free_spills_.empty()) {
      free_spills_.push_back(spills_end_);
      spills_end_ += resources_.vector_bytes;
      data_.frame_bytes = std::max(data_.frame_bytes, spills_end_);
    }
    const int offset = free_spills_.back();
    free_spills_.pop_back();
    return {Place::kFrame, 0, offset};
  }

  // Gives a value a free register. If there is none, it evicts a value that the current operation
  // does not use.
  void AllocateRegister(ValueId id) {
    RegisterBank& bank = BankOf(id);
    const auto chosen = std::ranges::max_element(bank.holders, {}, [&](ValueId holder) {
      if (holder == kNoValue) return INT_MAX;
      return IsOperand(holder) ? -1 : NextUse(holder);
    });
    if (*chosen != kNoValue) {
      Value& evicted = values_[*chosen];
      if (evicted.home.kind == Place::kNowhere) {
        evicted.home = NewSpill();
        emitter_.Move(evicted.home, evicted.held);
      }
      evicted.held = {};
    }
    *chosen = id;
    values_[id].held = {bank.kind, static_cast<int>(chosen - bank.holders.begin())};
  }

  void LoadIntoRegister(ValueId id) {
    if (IsHeld(id)) return;
    AllocateRegister(id);
    emitter_.Move(values_[id].held, values_[id].home);
  }

  // Ends the current operation's uses of its operands.
  void Release() {
    for (const ValueId id : values_[now_].operation.in) {
      if (id == kNoValue) continue;
      Value& value = values_[id];
      value.uses.pop_back();
      if (!value.uses.empty()) continue;
      if (IsHeld(id)) BankOf(id).holders[value.held.index] = kNoValue;
      if (value.home.kind == Place::kFrame) dead_spills_.push_back(value.home.offset);
    }
  }

  // Frees the spill slots of the operands that Release found dead. This must wait until the
  // operation has been emitted, or a value that is evicted for its result could overwrite one of
  // them.
  void ReuseDeadSpills() {
    free_spills_.insert(free_spills_.end(), dead_spills_.begin(), dead_spills_.end());
    dead_spills_.clear();
  }

  void Store() {
    const ValueId stored = values_[now_].operation.in[0];
    const Place target = values_[now_].home;
    LoadIntoRegister(stored);
    // If the value that the store overwrites is still needed, it moves to a register first.
    if (const auto old = loads_.find({target.index, target.offset});
        old != loads_.end() && NextUse(old->second) != INT_MAX) {
      LoadIntoRegister(old->second);
      values_[old->second].home = {};
    }
    emitter_.Move(target, values_[stored].held);
    if (values_[stored].home.kind == Place::kNowhere) values_[stored].home = target;
    Release();
    ReuseDeadSpills();
  }

  // The index of the operand that is best read from memory, if any. It may swap two that commute.
  int ChooseOperandInMemory(VectorOperation& operation) {
    const bool spare = std::ranges::count(vectors_.holders, kNoValue) > 1;
    const auto fits = [&](int index) {
      const ValueId id = operation.in[index];
      return id != kNoValue && !IsHeld(id) && &BankOf(id) == &vectors_ &&
             std::ranges::count(operation.in, id) == 1 && (!spare || NextUse(id) - now_ > kSoon);
    };
    if (!resources_.reads_memory || operation.kind == Primitive::kWithFallback) return -1;
    constexpr std::array kCommuting = {
        Primitive::kAdd,    Primitive::kMul,       Primitive::kMulAdd,
        Primitive::kMulSub, Primitive::kNegMulAdd, Primitive::kAnd,
        Primitive::kOr,     Primitive::kXor,       Primitive::kEq};
    if (!fits(1) && fits(0) && std::ranges::count(kCommuting, operation.kind) > 0)
      std::swap(operation.in[0], operation.in[1]);
    if (fits(1)) return 1;
    return operation.kind != Primitive::kIfThenElse && fits(2) ? 2 : -1;
  }

  void Compute() {
    Value& result = values_[now_];
    const int in_memory = ChooseOperandInMemory(result.operation);
    const auto [kind, operands, immediate, vector] = result.operation;
    const int needed = kind == Primitive::kWithFallback ? 2 : static_cast<int>(operands.size());
    for (int i = 0; i < needed; ++i) {
      if (operands[i] != kNoValue && i != in_memory) LoadIntoRegister(operands[i]);
    }
    std::array<Place, 4> in;
    for (size_t i = 0; i < in.size() && operands[i] != kNoValue; ++i)
      in[i] = IsHeld(operands[i]) ? values_[operands[i]].held : values_[operands[i]].home;
    Release();

    // Taking over a dead operand's register saves a move where an instruction overwrites one.
    RegisterBank& bank = BankOf(now_);
    const std::array preferred =
        kind == Primitive::kWithFallback ? std::array{1, 1, 1} : std::array{2, 0, 1};
    const auto reused = std::ranges::find_if(preferred, [&](int i) {
      return in[i].kind == bank.kind && bank.holders[in[i].index] == kNoValue;
    });
    if (reused == preferred.end()) {
      AllocateRegister(now_);
    } else {
      result.held = in[*reused];
      bank.holders[result.held.index] = now_;
    }
    emitter_.Compute(kind, result.held, in, immediate);
    ReuseDeadSpills();
  }

  Emitter& emitter_;
  const Emitter::Resources resources_;
  LoopData& data_;
  std::vector<Value> values_;                     // in the order of their operations
  std::map<std::pair<int, int>, ValueId> loads_;  // by Slot and offset
  ValueId now_ = 0;
  RegisterBank vectors_;
  RegisterBank masks_;
  int spills_end_ = kSpillsAt;
  std::vector<int> free_spills_;
  std::vector<int> dead_spills_;
};

}  // namespace

size_t WriteLoop(const VectorCode& code, Emitter& emitter, LoopData& data) {
  const Emitter::Resources resources = emitter.resources();
  const UnrolledLoop unrolled = Schedule(code, resources.registers);
  const size_t start = emitter.BeginLoop();
  LoopWriter(unrolled.code, emitter, data).Write();
  emitter.EndLoop(unrolled.vectors * resources.vector_bytes);
  return start;
}

}  // namespace feint::generated_code
