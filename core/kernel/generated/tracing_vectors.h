// The part of Highway's interface that the kernel's functions use, on vectors that compute nothing.
// They add what is done with them to some VectorCode instead.
#ifndef FEINT_CORE_KERNEL_GENERATED_TRACING_VECTORS_H_
#define FEINT_CORE_KERNEL_GENERATED_TRACING_VECTORS_H_

#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>

#include "core/kernel/generated/vector_code.h"

namespace feint::generated_code::tracing {

// The builder that records this thread's operations. It is global because a call such as Set(d, 1)
// has no argument that could carry it.
inline thread_local VectorCodeBuilder* builder = nullptr;

template <typename T>
struct ScalableTag {
  using Lane = T;
};
template <typename T>
struct Vector {
  using Tag = ScalableTag<T>;
  ValueId id = kNoValue;
};
struct AnyMask {
  ValueId id = kNoValue;
};

template <typename D>
using Vec = Vector<typename D::Lane>;
template <typename D>
using Mask = AnyMask;
template <typename D>
using RebindToSigned = ScalableTag<int32_t>;
template <typename D>
using RebindToUnsigned = ScalableTag<uint32_t>;
template <typename V>
using DFromV = typename V::Tag;

template <typename Result, typename... Operands>
Result Record(Primitive kind, Operands... operands) {
  VectorOperation operation{kind};
  size_t next = 0;
  ((operation.in[next++] = operands.id), ...);
  return {builder->Add(operation)};
}

template <typename T>
using BitsOf = std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>;

template <typename T>
Vector<T> Set(ScalableTag<T> /*d*/, std::type_identity_t<T> value) {
  return {
      builder->Add({.kind = Primitive::kConstant, .immediate = std::bit_cast<BitsOf<T>>(value)})};
}
template <typename T>
Vector<T> SignBit(ScalableTag<T> d) {
  return Set(d, -0.0);
}
template <typename T>
Vector<T> AllButSignBit() {
  return {builder->Add({.kind = Primitive::kConstant, .immediate = ~BitsOf<T>{0} >> 1})};
}
template <typename To, typename From>
Vector<To> BitCast(ScalableTag<To> /*d*/, Vector<From> v) {
  return {v.id};
}

#define FEINT_TRACE(name)                                           \
  template <typename T, typename... Others>                         \
  Vector<T> name(Vector<T> first, Others... others) {               \
    return Record<Vector<T>>(Primitive::k##name, first, others...); \
  }
FEINT_TRACE(Mul)
FEINT_TRACE(Div)
FEINT_TRACE(MulAdd)
FEINT_TRACE(MulSub)
FEINT_TRACE(NegMulAdd)
FEINT_TRACE(Sqrt)
FEINT_TRACE(Floor)
FEINT_TRACE(Min)
FEINT_TRACE(Max)
FEINT_TRACE(ApproximateReciprocal)
FEINT_TRACE(And)
FEINT_TRACE(Or)
FEINT_TRACE(Xor)
#undef FEINT_TRACE

template <typename T>
Vector<T> Add(Vector<T> a, Vector<T> b) {
  return Record<Vector<T>>(std::is_integral_v<T> ? Primitive::kAddIntegers : Primitive::kAdd, a, b);
}
template <typename T>
Vector<T> Sub(Vector<T> a, Vector<T> b) {
  return Record<Vector<T>>(std::is_integral_v<T> ? Primitive::kSubIntegers : Primitive::kSub, a, b);
}
template <typename T>
Vector<T> Xor3(Vector<T> a, Vector<T> b, Vector<T> c) {
  return Xor(Xor(a, b), c);
}
inline Vector<float> ConvertTo(ScalableTag<float> /*d*/, Vector<int32_t> v) {
  return Record<Vector<float>>(Primitive::kToFloat, v);
}

template <typename T>
Vector<T> Shift(Primitive kind, Vector<T> v, uint64_t bits) {
  return {builder->Add({kind, {v.id, kNoValue, kNoValue, kNoValue}, bits})};
}
template <int kBits, typename T>
Vector<T> ShiftLeft(Vector<T> v) {
  return Shift(Primitive::kShiftLeft, v, kBits);
}
template <int kBits, typename T>
Vector<T> ShiftRight(Vector<T> v) {
  return Shift(std::is_signed_v<T> ? Primitive::kShiftRightSigned : Primitive::kShiftRight, v,
               kBits);
}
template <int kBits>
Vector<uint32_t> RotateRight(Vector<uint32_t> v) {
  return Or(ShiftRight<kBits>(v), ShiftLeft<32 - kBits>(v));
}

template <typename T>
Vector<T> Abs(Vector<T> v) {
  return And(v, AllButSignBit<T>());
}
template <typename T>
Vector<T> Neg(Vector<T> v) {
  return Xor(v, SignBit(ScalableTag<T>()));
}
template <typename T>
Vector<T> CopySignToAbs(Vector<T> size, Vector<T> sign) {
  return Or(size, And(sign, SignBit(ScalableTag<T>())));
}
template <typename T>
Vector<T> CopySign(Vector<T> size, Vector<T> sign) {
  return CopySignToAbs(Abs(size), sign);
}

template <typename T>
Vector<T> IfThenElse(AnyMask mask, Vector<T> yes, Vector<T> no) {
  return Record<Vector<T>>(Primitive::kIfThenElse, mask, yes, no);
}
template <typename T>
Vector<T> IfThenElseZero(AnyMask mask, Vector<T> yes) {
  return IfThenElse(mask, yes, Set(ScalableTag<T>(), 0));
}
template <typename T>
Vector<T> IfThenZeroElse(AnyMask mask, Vector<T> no) {
  return IfThenElse(mask, Set(ScalableTag<T>(), 0), no);
}

// A comparison's value has the form IfThenElse(yes, 1, IfThenElse(no, 0, NaN)). If value `id` has
// that form, this returns the masks (yes, no). Lt and Eq use them to test such a value without
// computing it.
template <typename T>
std::optional<std::pair<AnyMask, AnyMask>> MasksOfTruth(ValueId id) {
  const ValueId one = Set(ScalableTag<T>(), 1).id;
  const ValueId zero = Set(ScalableTag<T>(), 0).id;
  const ValueId unknown = Set(ScalableTag<T>(), NAN).id;
  const VectorOperation& outer = (*builder)[id];
  if (outer.kind != Primitive::kIfThenElse || outer.in[1] != one) return std::nullopt;
  const VectorOperation& inner = (*builder)[outer.in[2]];
  if (inner.kind != Primitive::kIfThenElse || inner.in[1] != zero || inner.in[2] != unknown)
    return std::nullopt;
  return std::pair(AnyMask{outer.in[0]}, AnyMask{inner.in[0]});
}

// 0 < |x|, which is Functions::IsTrue, is the `yes` mask if x is a comparison's value.
template <typename T>
AnyMask Lt(Vector<T> a, Vector<T> b) {
  const ValueId all_but_sign = AllButSignBit<T>().id;
  const VectorOperation size = (*builder)[b.id];
  if (a.id == Set(ScalableTag<T>(), 0).id && size.kind == Primitive::kAnd &&
      size.in[1] == all_but_sign) {
    if (const auto masks = MasksOfTruth<T>(size.in[0])) return masks->first;
  }
  return Record<AnyMask>(Primitive::kLt, a, b);
}
// x == 0, which is Functions::IsFalse, is the `no` mask if x is a comparison's value.
template <typename T>
AnyMask Eq(Vector<T> a, Vector<T> b) {
  if (b.id == Set(ScalableTag<T>(), 0).id) {
    if (const auto masks = MasksOfTruth<T>(a.id)) return masks->second;
  }
  return Record<AnyMask>(Primitive::kEq, a, b);
}
template <typename T>
AnyMask Le(Vector<T> a, Vector<T> b) {
  return Record<AnyMask>(Primitive::kLe, a, b);
}
template <typename T>
AnyMask Gt(Vector<T> a, Vector<T> b) {
  return Lt(b, a);
}
template <typename T>
AnyMask Ge(Vector<T> a, Vector<T> b) {
  return Le(b, a);
}
inline AnyMask And(AnyMask a, AnyMask b) { return Record<AnyMask>(Primitive::kBothMasks, a, b); }
inline AnyMask Or(AnyMask a, AnyMask b) { return Record<AnyMask>(Primitive::kEitherMask, a, b); }

// Recorded code cannot branch, so a short cut for the case that all lanes are ordinary is never
// taken.
template <typename D>
constexpr bool AllTrue(D /*d*/, AnyMask /*mask*/) {
  return false;
}

// These are in Highway's library, and so stay with the interpreter.
void Atan(auto...) = delete;
void Cos(auto...) = delete;
void Exp(auto...) = delete;
void FirstN(auto...) = delete;
void Log(auto...) = delete;
void Log1p(auto...) = delete;
void Sin(auto...) = delete;
void Sinh(auto...) = delete;
void Tanh(auto...) = delete;

}  // namespace feint::generated_code::tracing

#endif  // FEINT_CORE_KERNEL_GENERATED_TRACING_VECTORS_H_
