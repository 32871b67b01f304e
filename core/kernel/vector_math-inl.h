// The functions of functions-inl.h on real vectors. Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_MATH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_MATH_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_MATH_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_MATH_INL_H_
#endif

#include <cstdint>
#include <limits>
#include <numbers>
#include <type_traits>

#include "core/expression/operations.h"
#include "core/kernel/block.h"
#include "core/kernel/fusion.h"
#include "hwy/contrib/math/math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

static_assert(HWY_MAX_BYTES <= kVectorBytes);

// `fast` in the lanes where `ordinary` is not 0, and the scalar operation in the others.
template <typename V>
HWY_NOINLINE V ScalarFallbackLanes(V ordinary, V fast, Op op, V a, V b) {
  constexpr hn::DFromV<V> d;
  using T = hn::TFromV<V>;
  alignas(kVectorBytes) T lanes[4][hn::MaxLanes(d)];
  hn::Store(ordinary, d, lanes[0]);
  hn::Store(fast, d, lanes[1]);
  hn::Store(a, d, lanes[2]);
  hn::Store(b, d, lanes[3]);
  for (size_t i = 0; i < hn::Lanes(d); ++i) {
    if (lanes[0][i] == 0)
      lanes[1][i] = static_cast<T>(Describe(op).apply(lanes[2][i], lanes[3][i], 0));
  }
  return hn::Load(d, lanes[1]);
}

// The same with a mask, and quick where all of it is set.
template <typename M, typename V>
HWY_INLINE V WithScalarFallback(M ordinary, V fast, Op op, V a, V b) {
  constexpr hn::DFromV<V> d;
  if (HWY_LIKELY(hn::AllTrue(d, ordinary))) return fast;
  return ScalarFallbackLanes(hn::IfThenElseZero(ordinary, hn::Set(d, 1)), fast, op, a, b);
}

// Which lanes of some 32-bit integers are odd, as a mask for floats.
template <typename V>
HWY_INLINE auto IsOdd(V integers) {
  return hn::RebindMask(hn::ScalableTag<float>(),
                        hn::TestBit(integers, hn::Set(hn::DFromV<V>(), 1)));
}

// exp(b log a) of floats, taken in double.
template <typename V>
HWY_INLINE V WidePow(V a, V b) {
  constexpr hn::DFromV<V> d;
  // Below the first bound a float is 0. The second keeps it finite, but large enough that Pow
  // leaves the lane to libm.
  constexpr double kLeastLog = -200;
  constexpr double kGreatestLog = 80;
  constexpr hn::ScalableTag<double> wide;
  const hn::Rebind<float, decltype(wide)> narrow;
  alignas(kVectorBytes) float bases[hn::MaxLanes(d)];
  alignas(kVectorBytes) float exponents[hn::MaxLanes(d)];
  hn::Store(a, d, bases);
  hn::Store(b, d, exponents);
  for (size_t i = 0; i < hn::Lanes(d); i += hn::Lanes(narrow)) {
    const auto base = hn::PromoteTo(wide, hn::Load(narrow, bases + i));
    const auto exponent = hn::PromoteTo(wide, hn::Load(narrow, exponents + i));
    const auto log = hn::Clamp(hn::Mul(exponent, hn::Log(wide, base)), hn::Set(wide, kLeastLog),
                               hn::Set(wide, kGreatestLog));
    hn::Store(hn::DemoteTo(narrow, hn::Exp(wide, log)), narrow, bases + i);
  }
  return hn::Load(d, bases);
}

#include "core/kernel/functions-inl.h"

// What the functions need to know about the instruction set. TraitsOf, in
// generated/traced_functions.h, must agree with this.
struct TargetTraits {
  static constexpr bool kHasReciprocalEstimate = HWY_TARGET <= HWY_AVX3;
  static constexpr bool kMinMaxGiveSecondIfNaN = HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3;
};

template <typename T>
using Math = Functions<T, TargetTraits>;

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
