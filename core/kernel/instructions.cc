#include "core/kernel/instructions.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/instructions.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/loops-inl.h"
#include "core/kernel/vector_math-inl.h"
#include "core/kernel/vector_queries-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

// A function as a function object, so that calls of it are inlined.
template <auto kFunction>
struct Direct {
  template <typename... V>
  HWY_INLINE auto operator()(V... operands) const {
    return kFunction(operands...);
  }
};

template <typename T, auto kFunction>
void Elementwise(const Instruction& instruction, const Registers<T>& registers) {
  ApplyToLanes(instruction, registers, Direct<kFunction>(),
               std::make_index_sequence<Arity(kFunction)>());
}

template <typename T, size_t kFusion>
void RunFused(const Instruction& instruction, const Registers<T>& registers) {
  using Function = Fused<Math<T>, kFusion>;
  ApplyToLanes(instruction, registers, Function(), std::make_index_sequence<Function::kOperands>());
}

template <typename T>
void SinCos(const Instruction& instruction, const Registers<T>& registers) {
  constexpr typename Math<T>::D d;
  const T* angles = registers.slots[instruction.in[0]];
  T* sines = registers.slots[instruction.out];
  T* cosines = registers.slots[instruction.second_out];
  const size_t count = hwy::RoundUpTo(registers.count, 2 * hn::Lanes(d));
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    typename Math<T>::V sine;
    typename Math<T>::V cosine;
    Math<T>::SinCos(hn::Load(d, angles + i), sine, cosine);
    hn::Store(sine, d, sines + i);
    hn::Store(cosine, d, cosines + i);
  }
}

template <typename T, bool kDistance>
void QueryMap(const Instruction& instruction, const Registers<T>& registers) {
  const MapQuery<T, kDistance> query(*registers.surroundings->maps[instruction.subject]);
  ApplyToLanes(instruction, registers, query, std::make_index_sequence<2>());
}

// The routines of the operations that ForEachOwnFunction does not list in both precisions.
// Generated code calls these too.
template <typename T>
constexpr typename InstructionSet<T>::Routine RoutineFor(Op op) {
  using F = Math<T>;
  // clang-format off
  switch (op) {
    case Op::kPow:            return Elementwise<T, F::Pow>;
    case Op::kSin:            return Elementwise<T, F::Sin>;
    case Op::kCos:            return Elementwise<T, F::Cos>;
    case Op::kTan:            return Elementwise<T, F::Tan>;
    case Op::kAsin:           return Elementwise<T, F::Asin>;
    case Op::kAcos:           return Elementwise<T, F::Acos>;
    case Op::kAtan:           return Elementwise<T, F::Atan>;
    case Op::kAtan2:          return Elementwise<T, F::Atan2>;
    case Op::kTanh:           return Elementwise<T, F::Tanh>;
    case Op::kExp:            return Elementwise<T, F::Exp>;
    case Op::kLog:            return Elementwise<T, F::Log>;
    case Op::kSinh:            return Elementwise<T, F::Sinh>;
    case Op::kCosh:            return Elementwise<T, F::Cosh>;
    case Op::kSigmoid:         return Elementwise<T, F::Sigmoid>;
    case Op::kSoftplus:        return Elementwise<T, F::Softplus>;
    case Op::kErf:             return Elementwise<T, F::Erf>;
    case Op::kMapDistance:    return QueryMap<T, true>;
    case Op::kOccupancy:      return QueryMap<T, false>;
    case Op::kInside:
    case Op::kRegionDistance:
    case Op::kRegionClearance: return QueryRegion<T>;
    case Op::kRouteDistance:
    case Op::kProgress:
    case Op::kMapClearance:
    case Op::kAdvance:
    case Op::kRouteX:
    case Op::kRouteY:
    case Op::kRouteHeading:
    case Op::kTravel:         return QueryNavigation<T>;
    case Op::kLookup:
    case Op::kInterp:         return ReadEntry<T>;
    case Op::kRowProduct:
    case Op::kColumnProduct:  return MultiplyByArray<T>;
    // The rest are the same for all paths, or part of a product, or in ForEachOwnFunction.
    default:                  break;
  }
  // clang-format on
  return nullptr;
}

template <typename T>
void Fill(T value, size_t count, T* lanes) {
  constexpr typename Math<T>::D d;
  for (size_t i = 0; i < count; i += 2 * hn::Lanes(d)) {
    hn::Store(hn::Set(d, value), d, lanes + i);
    hn::Store(hn::Set(d, value), d, lanes + i + hn::Lanes(d));
  }
}

// Lists the lanes for which `passes` is true, or if kNegated, false.
template <bool kNegated, typename T, typename Test>
HWY_INLINE size_t FindLanes(const T* lanes, size_t count, uint16_t* found, const Test& passes) {
  constexpr typename Math<T>::D d;
  size_t size = 0;
  for (size_t first = 0; first < count; first += kLaneGroup) {
    uint64_t chosen = 0;
    HWY_UNROLL(8)
    for (size_t i = 0; i < kLaneGroup; i += hn::MaxLanes(d)) {
      uint64_t bits = 0;
      hn::StoreMaskBits(d, passes(hn::Load(d, lanes + first + i)),
                        reinterpret_cast<uint8_t*>(&bits));
      chosen |= bits << i;
    }
    if (kNegated) chosen = ~chosen;
    if (count - first < kLaneGroup) chosen &= ~(~uint64_t{0} << (count - first));
    for (; chosen != 0; chosen &= chosen - 1)
      found[size++] = first + hwy::Num0BitsBelowLS1Bit_Nonzero64(chosen);
  }
  return size;
}

template <typename T>
size_t FindNonzero(const T* lanes, size_t count, uint16_t* found) {
  return FindLanes<true>(lanes, count, found, Direct<Math<T>::IsFalse>());
}

template <typename T>
size_t FindAbove(const T* lanes, T value, size_t count, uint16_t* found) {
  using F = Math<T>;
  return FindLanes<false>(lanes, count, found,
                          [value](typename F::V x) HWY_ATTR { return hn::Gt(x, F::K(value)); });
}

template <typename T, size_t... kFusion>
constexpr InstructionSet<T> MakeInstructionSet(std::index_sequence<kFusion...> /*fusions*/) {
  InstructionSet<T> set{
      .routines = {}, .fill = Fill<T>, .find_nonzero = FindNonzero<T>, .find_above = FindAbove<T>};
  for (Opcode opcode = 0; opcode < kCopy; ++opcode) {
    set.routines[opcode] = RoutineFor<T>(static_cast<Op>(opcode));
  }
  ForEachOwnFunction<Math<T>>([&]<auto kFunction>(Op op) {
    set.routines[static_cast<Opcode>(op)] = Elementwise<T, kFunction>;
  });
  set.routines[kCopy] = Elementwise<T, Math<T>::Copy>;
  set.routines[kSinCos] = SinCos<T>;
  ((set.routines[kFirstFusion + kFusion] = RunFused<T, kFusion>), ...);
  return set;
}

template <typename T>
constexpr InstructionSet<T> kInstructionSet =
    MakeInstructionSet<T>(std::make_index_sequence<kFusions.size()>());

const InstructionSet<float>* FloatSet() { return &kInstructionSet<float>; }
const InstructionSet<double>* DoubleSet() { return &kInstructionSet<double>; }
int64_t Target() { return HWY_TARGET; }

}  // namespace
}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feint {

HWY_EXPORT(FloatSet);
HWY_EXPORT(DoubleSet);
HWY_EXPORT(Target);

template <>
const InstructionSet<float>& BestInstructionSet() {
  return *HWY_DYNAMIC_DISPATCH(FloatSet)();
}

template <>
const InstructionSet<double>& BestInstructionSet() {
  return *HWY_DYNAMIC_DISPATCH(DoubleSet)();
}

std::optional<generated_code::Processor> BestProcessor() {
  using generated_code::Processor;
  const int64_t target = HWY_DYNAMIC_DISPATCH(Target)();
  // Lower numbers are the later kinds of AVX-512, and of NEON once SVE is ruled out.
  if (HWY_ARCH_X86_64 && target <= HWY_AVX3) return Processor::kAvx512;
  if (HWY_ARCH_X86_64 && target == HWY_AVX2) return Processor::kAvx2;
  if (HWY_ARCH_ARM_A64 && target <= HWY_NEON) return Processor::kNeon;
  return std::nullopt;
}

const char* BestInstructionSetName() {
  const int64_t target = HWY_DYNAMIC_DISPATCH(Target)();
  if (target == HWY_SCALAR || target == HWY_EMU128) return "portable";
  return HWY_ARCH_X86 && target <= HWY_AVX3 ? "AVX-512" : hwy::TargetName(target);
}

}  // namespace feint
#endif
