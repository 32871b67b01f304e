// The loops over an instruction's operands. Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_LOOPS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_LOOPS_INL_H_
#undef FEINT_CORE_KERNEL_LOOPS_INL_H_
#else
#define FEINT_CORE_KERNEL_LOOPS_INL_H_
#endif

#include <utility>

#include "core/kernel/instructions.h"
#include "core/kernel/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

// The interpreter's loop for an instruction: out = function(in[0], in[1], ...), two vectors at a
// time.
template <typename T, typename Function, size_t... kIn>
HWY_INLINE void ApplyToLanes(const Instruction& instruction, const Registers<T>& registers,
                             const Function& function, std::index_sequence<kIn...> /*operands*/) {
  constexpr typename Math<T>::D d;
  constexpr size_t kLanes = hn::MaxLanes(d);
  const T* in[] = {registers.slots[instruction.in[kIn]]...};
  const size_t strides[] = {(instruction.varying >> kIn & 1) * 2 * kLanes...};
  T* out = registers.slots[instruction.out];
  const T* const end = out + registers.count;
  do {
    const auto first = function(hn::Load(d, in[kIn])...);
    const auto second = function(hn::Load(d, in[kIn] + kLanes)...);
    hn::Store(first, d, out);
    hn::Store(second, d, out + kLanes);
    ((in[kIn] += strides[kIn]), ...);
    out += 2 * kLanes;
  } while (out < end);
}

// A register or a scalar, read a vector at a time.
template <typename T>
class Operand {
 public:
  HWY_INLINE Operand(const Instruction& instruction, const Registers<T>& registers, size_t index)
      : lanes_(registers.slots[instruction.in[index]]), stride_(instruction.varying >> index & 1) {}
  HWY_INLINE explicit Operand(const Lanes<T>& lanes) : lanes_(lanes.data()), stride_(1) {}

  HWY_INLINE auto operator[](size_t lane) const {
    return hn::Load(Math<T>::d, lanes_ + stride_ * lane);
  }

 private:
  const T* lanes_;
  size_t stride_;
};

// The least and greatest finite values of an operand.
template <typename T>
std::pair<T, T> Extent(const Instruction& instruction, const Registers<T>& registers, int operand) {
  using F = Math<T>;
  const T* lanes = registers.slots[instruction.in[operand]];
  const size_t count = (instruction.varying >> operand & 1) != 0 ? registers.count : 1;
  auto low = F::K(kInfinity);
  auto high = F::K(-kInfinity);
  for (size_t i = 0; i < count; i += hn::Lanes(F::d)) {
    const auto value = hn::Load(F::d, lanes + i);
    const auto counted = hn::And(hn::IsFinite(value), hn::FirstN(F::d, count - i));
    low = F::Pick(counted, hn::Min(low, value), low);
    high = F::Pick(counted, hn::Max(high, value), high);
  }
  return {hn::GetLane(hn::MinOfLanes(F::d, low)), hn::GetLane(hn::MaxOfLanes(F::d, high))};
}

// These are defined in regions.cc, navigation.cc and arrays.cc, so that they can be compiled in
// parallel.
template <typename T>
void QueryRegion(const Instruction& instruction, const Registers<T>& registers);
template <typename T>
void QueryNavigation(const Instruction& instruction, const Registers<T>& registers);
template <typename T>
void ReadEntry(const Instruction& instruction, const Registers<T>& registers);
template <typename T>
void MultiplyByArray(const Instruction& instruction, const Registers<T>& registers);

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
