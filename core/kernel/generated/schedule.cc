#include "core/kernel/generated/schedule.h"

#include <algorithm>
#include <climits>
#include <list>

namespace feint::generated_code {
namespace {

// Four vectors go through a loop side by side if all their values fit the registers. Two are worth
// some spilling: their values may need up to kMostPressureOfTwo times the registers.
constexpr int kMostVectors = 4;
constexpr int kMostPressureOfTwo = 3;
// The most operations in an unrolled loop.
constexpr size_t kMostOperations = 4000;

// The share of the registers that computed values may take. The rest hold constants.
constexpr double kShareForValues = 0.75;

// The scheduler models a processor that starts this many operations in a cycle.
constexpr int kIssueWidth = 3;

// How many operations ahead to look for one that is ready.
constexpr int kLookahead = 200;

int LatencyOf(Primitive kind) {
  constexpr int kDividerCycles = 16;
  constexpr int kArithmeticCycles = 4;
  constexpr int kBitwiseCycles = 2;
  if (IsInMemory(kind) || kind == Primitive::kWithFallback) return 0;
  if (kind == Primitive::kDiv || kind == Primitive::kSqrt) return kDividerCycles;
  return kind >= Primitive::kAnd && kind < Primitive::kToFloat ? kBitwiseCycles : kArithmeticCycles;
}

// For each value, whether it depends only on constants and scalars.
std::vector<bool> SameForAllPaths(const VectorCode& code) {
  std::vector<bool> same;
  for (const auto& [kind, in, immediate, vector] : code) {
    same.push_back(kind != Primitive::kLoad && kind != Primitive::kStore &&
                   std::ranges::all_of(in, [&](ValueId id) { return id == kNoValue || same[id]; }));
  }
  return same;
}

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

// Each operation once for each vector, unless it is the same for all.
VectorCode Interleave(const VectorCode& code, int vectors) {
  const std::vector<bool> same = SameForAllPaths(code);
  VectorCode copies;
  std::vector<ValueId> first_copy;
  for (size_t id = 0; id < code.size(); ++id) {
    first_copy.push_back(static_cast<ValueId>(copies.size()));
    for (int vector = 0; vector < (same[id] ? 1 : vectors); ++vector) {
      VectorOperation& copy = copies.emplace_back(code[id]);
      copy.vector = vector;
      for (ValueId& operand : copy.in) {
        if (operand != kNoValue) operand = first_copy[operand] + (same[operand] ? 0 : vector);
      }
    }
  }
  return copies;
}

// List scheduling. Of the operations that are ready it takes the first, so that few values are
// live.
class Scheduler {
 public:
  Scheduler(const VectorCode& code, int registers)
      : code_(code), registers_(registers), values_(code.size()) {
    for (ValueId id = 0; id < std::ssize(code); ++id) {
      for (const ValueId operand : code[id].in) {
        if (operand != kNoValue) ++values_[operand].uses_left;
      }
      if (IsInMemory(code[id].kind)) {
        Start(id);
      } else {
        waiting_.push_back(id);
      }
    }
  }

  VectorCode Finish() && {
    while (!waiting_.empty()) {
      int started = 0;
      int soonest = INT_MAX;  // the first cycle at which a waiting operation will be ready
      auto next = waiting_.begin();
      for (int seen = 0; seen < kLookahead && started < kIssueWidth && next != waiting_.end();
           ++seen) {
        const int ready = ReadyAt(*next);
        if (ready <= cycle_ && (next == waiting_.begin() || HasRoom(*next))) {
          Start(*next);
          next = waiting_.erase(next);
          ++started;
        } else {
          if (ready > cycle_) soonest = std::min(soonest, ready);
          ++next;
        }
      }
      cycle_ = started > 0 ? cycle_ + 1 : soonest;
    }
    return std::move(ordered_);
  }

 private:
  struct Value {
    ValueId new_id = kNoValue;
    int ready_at = INT_MAX;  // a cycle, once it has started
    int uses_left = 0;
  };

  int ReadyAt(ValueId id) const {
    int cycle = 0;
    for (const ValueId operand : code_[id].in) {
      if (operand != kNoValue) cycle = std::max(cycle, values_[operand].ready_at);
    }
    return cycle;
  }

  bool TakesRegister(ValueId id) const {
    return !IsInMemory(code_[id].kind) && code_[id].kind != Primitive::kStore;
  }

  // Whether starting an operation keeps the live values within the registers.
  bool HasRoom(ValueId id) const {
    const auto is_last_use = [&](ValueId operand) {
      return operand != kNoValue && TakesRegister(operand) &&
             values_[operand].uses_left == std::ranges::count(code_[id].in, operand);
    };
    return live_ < registers_ || !TakesRegister(id) ||
           std::ranges::any_of(code_[id].in, is_last_use);
  }

  void Start(ValueId id) {
    values_[id].new_id = static_cast<ValueId>(ordered_.size());
    values_[id].ready_at = cycle_ + LatencyOf(code_[id].kind);
    if (TakesRegister(id)) ++live_;
    for (ValueId& operand : ordered_.emplace_back(code_[id]).in) {
      if (operand == kNoValue) continue;
      if (--values_[operand].uses_left == 0 && TakesRegister(operand)) --live_;
      operand = values_[operand].new_id;
    }
  }

  const VectorCode& code_;
  const int registers_;
  std::vector<Value> values_;
  std::list<ValueId> waiting_;
  VectorCode ordered_;
  int cycle_ = 0;
  int live_ = 0;
};

}  // namespace

UnrolledLoop Schedule(const VectorCode& code, int registers) {
  const int pressure = Pressure(code);
  int vectors = kMostVectors;
  if (vectors * pressure > registers)
    vectors = 2 * pressure > kMostPressureOfTwo * registers ? 1 : 2;
  while (vectors > 1 && vectors * code.size() > kMostOperations) vectors /= 2;
  return {
      vectors,
      Scheduler(Interleave(code, vectors), static_cast<int>(kShareForValues * registers)).Finish()};
}

}  // namespace feint::generated_code
