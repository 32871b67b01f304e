#include "core/kernel/instructions.h"

#include <utility>
#include <vector>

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

template <typename Result, typename... Operands>
constexpr size_t Arity(Result (* /*function*/)(Operands...)) {
  return sizeof...(Operands);
}

template <auto kFunction>
struct Direct {
  template <typename... V>
  HWY_INLINE auto operator()(V... operands) const {
    return kFunction(operands...);
  }
};

template <typename T, auto kFunction>
void Elementwise(const Instruction& instruction, const Registers<T>& registers) {
  Sweep(instruction, registers, Direct<kFunction>(), std::make_index_sequence<Arity(kFunction)>());
}

// Evaluates a pattern of kFusions, with a fused multiply-add wherever a product is added.
template <typename T, size_t kFusion>
struct Fused {
  using V = typename Math<T>::V;
  static constexpr std::string_view kPattern = kFusions[kFusion];
  static constexpr size_t kOperands = OperandsBefore(kPattern, kPattern.size());
  static_assert(kOperands <= kMaxOperands && SubtreeEnd(kPattern, 0) == kPattern.size());

  static constexpr bool IsProduct(size_t at) { return kPattern[at] == '*' || kPattern[at] == 'q'; }
  static constexpr size_t Left(size_t at) { return at + 1; }
  static constexpr size_t Right(size_t at) {
    return kPattern[at] == 'q' ? Left(at) : SubtreeEnd(kPattern, Left(at));
  }

  template <size_t kAt>
  static HWY_INLINE V At(const V* in) {
    if constexpr (SymbolArity(kPattern[kAt]) == 0) {
      return in[std::integral_constant<size_t, OperandsBefore(kPattern, kAt)>()];
    } else if constexpr (kPattern[kAt] == 'a') {
      return Math<T>::AtanOfRatio(At<Left(Left(kAt))>(in), At<Right(Left(kAt))>(in));
    } else {
      constexpr size_t kA = Left(kAt);
      constexpr size_t kB = Right(kAt);
      constexpr bool kSum = kPattern[kAt] == '+';
      if constexpr (IsProduct(kAt)) {
        return hn::Mul(At<kA>(in), At<kB>(in));
      } else if constexpr (IsProduct(kA) && kSum) {
        return hn::MulAdd(At<Left(kA)>(in), At<Right(kA)>(in), At<kB>(in));
      } else if constexpr (IsProduct(kB) && !IsProduct(kA) && !kSum) {
        return hn::NegMulAdd(At<Left(kB)>(in), At<Right(kB)>(in), At<kA>(in));
      } else if constexpr (IsProduct(kA) && !IsProduct(kB)) {
        return hn::MulSub(At<Left(kA)>(in), At<Right(kA)>(in), At<kB>(in));
      } else {
        // A difference of two products is not fused, so that a × b - b × a stays 0.
        return kSum ? hn::Add(At<kA>(in), At<kB>(in)) : hn::Sub(At<kA>(in), At<kB>(in));
      }
    }
  }

  template <typename... Operands>
  HWY_INLINE V operator()(Operands... operands) const {
    const V in[] = {operands...};
    return At<0>(in);
  }

  static void Run(const Instruction& instruction, const Registers<T>& registers) {
    Sweep<ScalarOperands(kPattern)>(instruction, registers, Fused(),
                                    std::make_index_sequence<kOperands>());
  }
};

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
  Sweep(instruction, registers, query, std::make_index_sequence<2>());
}

template <typename T>
constexpr typename InstructionSet<T>::Routine RoutineFor(Op op) {
  using F = Math<T>;
  // clang-format off
  switch (op) {
    case Op::kConstant:
    case Op::kInput:          break;
    case Op::kAdd:            return Elementwise<T, F::Add>;
    case Op::kSub:            return Elementwise<T, F::Sub>;
    case Op::kMul:            return Elementwise<T, F::Mul>;
    case Op::kDiv:            return Elementwise<T, F::Div>;
    case Op::kPow:            return Elementwise<T, F::Pow>;
    case Op::kNeg:            return Elementwise<T, F::Neg>;
    case Op::kSquare:         return Elementwise<T, F::Square>;
    case Op::kLess:           return Elementwise<T, F::Less>;
    case Op::kLessEqual:      return Elementwise<T, F::LessEqual>;
    case Op::kEqual:          return Elementwise<T, F::Equal>;
    case Op::kNotEqual:       return Elementwise<T, F::NotEqual>;
    case Op::kAnd:            return Elementwise<T, F::And>;
    case Op::kOr:             return Elementwise<T, F::Or>;
    case Op::kNot:            return Elementwise<T, F::Not>;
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
    case Op::kSqrt:           return Elementwise<T, F::Sqrt>;
    case Op::kHypot:          return Elementwise<T, F::Hypot>;
    case Op::kAbs:            return Elementwise<T, F::Abs>;
    case Op::kSign:           return Elementwise<T, F::Sign>;
    case Op::kFloor:          return Elementwise<T, F::Floor>;
    case Op::kMin:            return Elementwise<T, F::Min>;
    case Op::kMax:            return Elementwise<T, F::Max>;
    case Op::kClamp:          return Elementwise<T, F::Clamp>;
    case Op::kMod:            return Elementwise<T, F::Mod>;
    case Op::kWrap:           return Elementwise<T, F::Wrap>;
    case Op::kWhere:          return Elementwise<T, F::Where>;
    case Op::kSinh:            return Elementwise<T, F::Sinh>;
    case Op::kCosh:            return Elementwise<T, F::Cosh>;
    case Op::kCeil:            return Elementwise<T, F::Ceil>;
    case Op::kRound:           return Elementwise<T, F::Round>;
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
    case Op::kTravel:         return Navigate<T>;
    case Op::kLookup:
    case Op::kInterp:         return ReadEntry<T>;
    case Op::kRowProduct:
    case Op::kColumnProduct:  return MultiplyByArray<T>;
    // A list is part of its products, and the others are the same for all paths.
    case Op::kList:
    case Op::kRows:
    case Op::kRouteLength:
    case Op::kRejoin:         break;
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
  set.routines[kCopy] = Elementwise<T, Math<T>::Copy>;
  set.routines[kSinCos] = SinCos<T>;
  ((set.routines[kFirstFusion + kFusion] = Fused<T, kFusion>::Run), ...);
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

const char* BestInstructionSetName() {
  const int64_t target = HWY_DYNAMIC_DISPATCH(Target)();
  if (target == HWY_SCALAR || target == HWY_EMU128) return "portable";
  return target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target);
}

}  // namespace feint
#endif
