#include "core/kernel/generated/loop_writer.h"

#include <algorithm>
#include <climits>
#include <utility>

#include "core/kernel/instructions.h"

namespace feint::generated_code {
namespace {

// A chain of operations waits on each one's latency, so up to this many vectors go through a loop
// side by side. They may want this many times the registers that there are, and this much code.
constexpr int kMostVectors = 4;
constexpr double kMostPressure = 1.5;
constexpr size_t kMostOperations = 4000;

// A value in memory gets a register if it is used again within this many operations.
constexpr int kSoon = 8;

// The most values that are computed and still needed at one time.
int Pressure(const VectorCode& code) {
  std::vector<bool> live(code.size());
  int count = 0;
  int most = 1;
  for (size_t id = code.size(); id-- > 0;) {
    count -= live[id] ? 1 : 0;
    for (const ValueId operand : code[id].in) {
      if (operand == kNoValue || live[operand] || IsInMemory(code[operand].kind)) continue;
      live[operand] = true;
      ++count;
    }
    most = std::max(most, count);
  }
  return most;
}

// Evicts the value whose next use is the farthest off, which is Belady's rule.
class LoopWriter {
 public:
  LoopWriter(const VectorCode& code, int vectors, Emitter& emitter, LoopData& data)
      : emitter_(emitter),
        resources_(emitter.resources()),
        data_(data),
        vectors_{Place::kRegister, std::vector(resources_.registers, kNoValue)},
        masks_{Place::kMaskRegister, std::vector(resources_.mask_registers, kNoValue)} {
    std::vector<ValueId> first_copy;
    const auto is_shared = [&](ValueId id) {
      return IsInMemory(code[id].kind) && code[id].kind != Primitive::kLoad;
    };
    for (ValueId id = 0; id < std::ssize(code); ++id) {
      first_copy.push_back(static_cast<ValueId>(values_.size()));
      for (int copy = 0; copy < (is_shared(id) ? 1 : vectors); ++copy) {
        VectorOperation operation = code[id];
        for (ValueId& operand : operation.in) {
          if (operand != kNoValue) operand = first_copy[operand] + (is_shared(operand) ? 0 : copy);
        }
        values_.push_back({operation, MemoryOf(operation, copy)});
        if (operation.kind == Primitive::kLoad)
          loads_[{values_.back().home.index, values_.back().home.offset}] = std::ssize(values_) - 1;
      }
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
    std::vector<int> uses;  // those to come, the next last
  };

  struct Bank {
    Place::Kind kind;
    std::vector<ValueId> holders;
  };

  Place MemoryOf(const VectorOperation& operation, int copy) {
    const auto index = static_cast<int>(operation.immediate);
    if (operation.kind == Primitive::kLoad || operation.kind == Primitive::kStore)
      return {Place::kLanes, index, copy * resources_.vector_bytes};
    if (operation.kind == Primitive::kScalar)
      return {Place::kScalars, 0, index * static_cast<int>(kScalarLanes<char>)};
    if (operation.kind != Primitive::kConstant) return {};
    const int position =
        data_.constants.try_emplace(operation.immediate, data_.constants.size()).first->second;
    return {Place::kConstants, 0, position * resources_.vector_bytes};
  }

  Bank& BankOf(ValueId id) {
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
      free_spills_.push_back(std::exchange(spills_end_, spills_end_ + resources_.vector_bytes));
      data_.frame_bytes = std::max(data_.frame_bytes, spills_end_);
    }
    const int offset = free_spills_.back();
    free_spills_.pop_back();
    return {Place::kFrame, 0, offset};
  }

  // Gives a value a free register, or else one that no operand has.
  void Seat(ValueId id) {
    Bank& bank = BankOf(id);
    const auto chosen = std::ranges::max_element(bank.holders, {}, [&](ValueId holder) {
      return holder == kNoValue ? INT_MAX : (IsOperand(holder) ? -1 : NextUse(holder));
    });
    if (*chosen != kNoValue) {
      Value& evicted = values_[*chosen];
      if (evicted.home.kind == Place::kNowhere)
        emitter_.Move(evicted.home = NewSpill(), evicted.held);
      evicted.held = {};
    }
    *chosen = id;
    values_[id].held = {bank.kind, static_cast<int>(chosen - bank.holders.begin())};
  }

  void Hold(ValueId id) {
    if (IsHeld(id)) return;
    Seat(id);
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

  // Only now, since the operation may read them after its result's register has been freed.
  void ReuseDeadSpills() {
    free_spills_.insert(free_spills_.end(), dead_spills_.begin(), dead_spills_.end());
    dead_spills_.clear();
  }

  void Store() {
    const ValueId stored = values_[now_].operation.in[0];
    const Place target = values_[now_].home;
    Hold(stored);
    // What was there may still be needed.
    if (const auto old = loads_.find({target.index, target.offset});
        old != loads_.end() && NextUse(old->second) != INT_MAX) {
      Hold(old->second);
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
    const auto [kind, operands, immediate] = result.operation;
    const int needed = kind == Primitive::kWithFallback ? 2 : static_cast<int>(operands.size());
    for (int i = 0; i < needed; ++i) {
      if (operands[i] != kNoValue && i != in_memory) Hold(operands[i]);
    }
    std::array<Place, 4> in;
    for (size_t i = 0; i < in.size() && operands[i] != kNoValue; ++i)
      in[i] = IsHeld(operands[i]) ? values_[operands[i]].held : values_[operands[i]].home;
    Release();

    // Taking over a dead operand's register saves a move where an instruction overwrites one.
    Bank& bank = BankOf(now_);
    const std::array preferred =
        kind == Primitive::kWithFallback ? std::array{1, 1, 1} : std::array{2, 0, 1};
    const auto heir = std::ranges::find_if(preferred, [&](int i) {
      return in[i].kind == bank.kind && bank.holders[in[i].index] == kNoValue;
    });
    if (heir == preferred.end()) {
      Seat(now_);
    } else {
      result.held = in[*heir];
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
  Bank vectors_;
  Bank masks_;
  int spills_end_ = kSpillsAt;
  std::vector<int> free_spills_;
  std::vector<int> dead_spills_;
};

}  // namespace

size_t WriteLoop(const VectorCode& code, Emitter& emitter, LoopData& data) {
  const Emitter::Resources resources = emitter.resources();
  const int pressure = Pressure(code);
  int vectors = kMostVectors;
  while (vectors > 1 && (vectors * pressure > kMostPressure * resources.registers ||
                         vectors * code.size() > kMostOperations))
    vectors /= 2;
  const size_t start = emitter.BeginLoop();
  LoopWriter(code, vectors, emitter, data).Write();
  emitter.EndLoop(vectors * resources.vector_bytes);
  return start;
}

}  // namespace feint::generated_code
