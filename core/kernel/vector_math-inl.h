// The expression language's operations on vectors, with the meaning that operations.cc gives them.
// Highway compiles this once per instruction set.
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
#include "hwy/contrib/math/math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

static_assert(HWY_MAX_BYTES <= kVectorBytes);

// c0 + c1 x + c2 x² + ...
template <typename V, typename... Rest>
HWY_INLINE V Polynomial(V x, float c0, Rest... rest) {
  const hn::DFromV<V> d;
  if constexpr (sizeof...(rest) == 0) {
    return hn::Set(d, c0);
  } else {
    return hn::MulAdd(Polynomial(x, rest...), x, hn::Set(d, c0));
  }
}

// Each function has a fast path for ordinary arguments and leaves other lanes to libm, so a lane's
// result never depends on its neighbours. The float polynomials are minimax fits.
template <typename T>
struct Math {
  using D = hn::ScalableTag<T>;
  using V = hn::Vec<D>;
  using M = hn::Mask<D>;
  using DI = hn::RebindToSigned<D>;

  static constexpr D d{};
  static constexpr bool kFloat = std::is_same_v<T, float>;
  static constexpr double kPi = std::numbers::pi;

  static HWY_INLINE V K(double constant) { return hn::Set(d, static_cast<T>(constant)); }
  static HWY_INLINE V Pick(M mask, V yes, V no) { return hn::IfThenElse(mask, yes, no); }
  static HWY_INLINE M Within(V x, double low, double high) {
    return hn::And(hn::Ge(x, K(low)), hn::Le(x, K(high)));
  }
  static HWY_INLINE M IsTrue(V x) { return hn::Gt(hn::Abs(x), K(0)); }
  static HWY_INLINE M IsFalse(V x) { return hn::Eq(x, K(0)); }
  static HWY_INLINE M Unequal(V a, V b) { return hn::Or(hn::Lt(a, b), hn::Gt(a, b)); }

  // NaN in the lanes that are in neither mask.
  static HWY_INLINE V Either(M first, V a, M second, V b) {
    return Pick(first, a, Pick(second, b, K(kNaN)));
  }
  static HWY_INLINE V Truth(M yes, M no) { return Either(yes, K(1), no, K(0)); }

  static HWY_INLINE V Copy(V a) { return a; }
  static HWY_INLINE V Add(V a, V b) { return hn::Add(a, b); }
  static HWY_INLINE V Sub(V a, V b) { return hn::Sub(a, b); }
  static HWY_INLINE V Mul(V a, V b) { return hn::Mul(a, b); }
  static HWY_INLINE V Div(V a, V b) { return hn::Div(a, b); }
  static HWY_INLINE V Neg(V a) { return hn::Neg(a); }
  static HWY_INLINE V Square(V a) { return hn::Mul(a, a); }
  static HWY_INLINE V Abs(V a) { return hn::Abs(a); }
  static HWY_INLINE V Less(V a, V b) { return Truth(hn::Lt(a, b), hn::Ge(a, b)); }
  static HWY_INLINE V LessEqual(V a, V b) { return Truth(hn::Le(a, b), hn::Gt(a, b)); }
  static HWY_INLINE V Equal(V a, V b) { return Truth(hn::Eq(a, b), Unequal(a, b)); }
  static HWY_INLINE V NotEqual(V a, V b) { return Truth(Unequal(a, b), hn::Eq(a, b)); }
  static HWY_INLINE V Not(V a) { return Truth(IsFalse(a), IsTrue(a)); }
  static HWY_INLINE V And(V a, V b) {
    return Truth(hn::And(IsTrue(a), IsTrue(b)), hn::Or(IsFalse(a), IsFalse(b)));
  }
  static HWY_INLINE V Or(V a, V b) {
    return Truth(hn::Or(IsTrue(a), IsTrue(b)), hn::And(IsFalse(a), IsFalse(b)));
  }
  static HWY_INLINE V Where(V c, V a, V b) { return Either(IsTrue(c), a, IsFalse(c), b); }
  static HWY_INLINE V Sign(V a) { return Pick(IsTrue(a), hn::CopySign(K(1), a), a); }

  // Highway's Min and Max treat NaN differently on each target.
  static HWY_INLINE V Min(V a, V b) { return Either(hn::Le(a, b), a, hn::Gt(a, b), b); }
  static HWY_INLINE V Max(V a, V b) { return Either(hn::Ge(a, b), a, hn::Lt(a, b), b); }
  static HWY_INLINE V Clamp(V a, V low, V high) {
    return Pick(hn::And(hn::Le(low, high), hn::Eq(a, a)), hn::Min(hn::Max(a, low), high), K(kNaN));
  }

  static HWY_INLINE V Floor(V a) {
    return Pick(hn::Lt(Abs(a), K(kWhole)), hn::Floor(a), a);  // the portable Floor drops NaN
  }

  static HWY_INLINE V Ceil(V a) { return Neg(Floor(Neg(a))); }

  // Halves go to the even neighbour.
  static HWY_INLINE V Round(V a) {
    const V rounded = hn::CopySign(Sub(Add(Abs(a), K(kWhole)), K(kWhole)), a);
    return Pick(hn::Lt(Abs(a), K(kWhole)), rounded, a);
  }

  static HWY_INLINE V Sqrt(V a) {
    if constexpr (kRefines)
      return WithScalarFallback(Within(a, kSmall, kLarge), Root(a), Op::kSqrt, a, a);
    return hn::Sqrt(a);
  }

  static HWY_INLINE V Hypot(V a, V b) {
    const V square = hn::MulAdd(a, a, Square(b));
    return WithScalarFallback(Within(square, kSmall, kLarge), Root(square), Op::kHypot, a, b);
  }

  static HWY_INLINE void SinCos(V x, V& sine, V& cosine) {
    if constexpr (kFloat) {
      const V quarters = hn::MulAdd(x, K(2 / kPi), K(kRounder));
      const V r = Reduce(x, Sub(quarters, K(kRounder)), 0.25);
      const V z = Square(r);
      const V s =
          hn::MulAdd(Polynomial(z, -0.166666548F, 0.00833216893F, -0.000195160119F), Mul(z, r), r);
      const V c = Polynomial(z, 1.0F, -0.499998935F, 0.0416562119F, -0.00135966688F);
      const auto count = hn::BitCast(DI(), quarters);
      const M odd = hn::RebindMask(d, hn::TestBit(count, hn::Set(DI(), 1)));
      sine = FlipSign<1>(Pick(odd, c, s), count);
      cosine = FlipSign<1>(Pick(odd, s, c), hn::Add(count, hn::Set(DI(), 1)));
      const M ordinary = hn::Le(Abs(x), K(kLargestAngle));
      sine = WithScalarFallback(ordinary, sine, Op::kSin, x, x);
      cosine = WithScalarFallback(ordinary, cosine, Op::kCos, x, x);
    } else {
      sine = Sin(x);
      cosine = Cos(x);
    }
  }

  static HWY_INLINE V Sin(V x) {
    const M ordinary = hn::Le(Abs(x), K(kLargestAngle));
    if constexpr (kFloat) {
      const V halves = hn::MulAdd(x, K(1 / kPi), K(kRounder));
      const V sine = HalfTurnSine(Reduce(x, Sub(halves, K(kRounder)), 0.5), halves);
      return WithScalarFallback(ordinary, sine, Op::kSin, x, x);
    } else {
      return WithScalarFallback(ordinary, hn::Sin(d, hn::IfThenElseZero(ordinary, x)), Op::kSin, x,
                                x);
    }
  }

  static HWY_INLINE V Cos(V x) {
    const M ordinary = hn::Le(Abs(x), K(kLargestAngle));
    if constexpr (kFloat) {
      const V halves = Add(hn::MulAdd(x, K(1 / kPi), K(0.5)), K(kRounder));
      const V shifted = Reduce(x, Sub(Sub(halves, K(kRounder)), K(0.5)), 0.5);
      return WithScalarFallback(ordinary, HalfTurnSine(shifted, halves), Op::kCos, x, x);
    } else {
      return WithScalarFallback(ordinary, hn::Cos(d, hn::IfThenElseZero(ordinary, x)), Op::kCos, x,
                                x);
    }
  }

  static HWY_INLINE V Tan(V x) {
    V sine;
    V cosine;
    SinCos(x, sine, cosine);
    return Div(sine, cosine);
  }

  static HWY_INLINE V Atan(V x) { return AtanOfRatio(x, K(1)); }

  // atan(y / x) with one division.
  static HWY_INLINE V AtanOfRatio(V y, V x) {
    return hn::CopySignToAbs(FirstQuadrant(Abs(y), Abs(x)), hn::Xor(y, x));
  }

  static HWY_INLINE V Atan2(V y, V x) {
    const V angle = FirstQuadrant(Abs(y), Abs(x));
    const M left = hn::Lt(hn::CopySign(K(1), x), K(0));
    const V result = hn::CopySignToAbs(Pick(left, Sub(K(kPi), angle), angle), y);
    return WithScalarFallback(hn::Eq(angle, angle), result, Op::kAtan2, y, x);
  }

  static HWY_INLINE V Asin(V x) { return AtanOfRatio(x, OtherLeg(x)); }
  static HWY_INLINE V Acos(V x) { return Atan2(OtherLeg(x), x); }

  static HWY_INLINE V Exp(V x) {
    const M ordinary = Within(x, -kLargestExponent, kLargestExponent);
    const V result = hn::IfThenElseZero(ordinary, hn::Exp(d, hn::IfThenElseZero(ordinary, x)));
    return WithScalarFallback(hn::Or(ordinary, hn::Lt(x, K(-1.2 * kLargestExponent))), result,
                              Op::kExp, x, x);
  }

  static HWY_INLINE V Log(V x) {
    const M ordinary = Within(x, kSmall, kLarge);
    return WithScalarFallback(ordinary, hn::Log(d, Pick(ordinary, x, K(1))), Op::kLog, x, x);
  }

  static HWY_INLINE V Tanh(V x) {
    if constexpr (kFloat) {
      const V z = hn::Min(Square(x), K(81));
      return Saturated(
          x, Polynomial(z, 1.0F, 0.133839801F, 0.00349899614F, 2.0661264e-05F, 1.34198235e-08F),
          Polynomial(z, 1.0F, 0.46717301F, 0.0258902069F, 0.000329103845F, 7.80472988e-07F));
    } else {
      const V bounded = Pick(hn::Lt(Abs(x), K(20)), x, hn::CopySign(K(20), x));
      return Pick(hn::Eq(x, x), hn::Tanh(d, bounded), x);
    }
  }

  static HWY_INLINE V Erf(V x) {
    if constexpr (kFloat) {
      const V z = hn::Min(Square(x), K(16));
      return Saturated(x,
                       Polynomial(z, 1.12837923F, 0.192935333F, 0.0530194789F, 0.00385641796F,
                                  0.000283824134F, 1.98987937e-06F),
                       Polynomial(z, 1.0F, 0.504317284F, 0.115096264F, 0.0151539352F,
                                  0.00117875927F, 3.74130432e-05F));
    } else {
      return ScalarFallbackLanes(K(0), x, Op::kErf, x, x);
    }
  }

  static HWY_INLINE V Sinh(V x) {
    const M ordinary = hn::Le(Abs(x), K(kLargestExponent));
    return WithScalarFallback(ordinary, hn::Sinh(d, hn::IfThenElseZero(ordinary, x)), Op::kSinh, x,
                              x);
  }

  static HWY_INLINE V Cosh(V x) {
    const M ordinary = hn::Le(Abs(x), K(kLargestExponent));
    const V half = Mul(hn::Exp(d, hn::IfThenElseZero(ordinary, Abs(x))), K(0.5));
    return WithScalarFallback(ordinary, hn::Max(Add(half, Div(K(0.25), half)), K(1)), Op::kCosh, x,
                              x);
  }

  static HWY_INLINE V Sigmoid(V x) {
    const V small = Exp(Neg(Abs(x)));
    return Div(Pick(hn::Lt(x, K(0)), small, K(1)), Add(K(1), small));
  }

  static HWY_INLINE V Softplus(V x) {
    return Add(Max(x, K(0)), hn::Log1p(d, hn::IfThenElseZero(hn::Eq(x, x), Exp(Neg(Abs(x))))));
  }

  // exp(b log a) is taken in double, which leaves a float result correctly rounded nearly always.
  // It would cost a double result digits, so that is left to libm.
  static HWY_INLINE V Pow(V a, V b) {
    M ordinary = hn::FirstN(d, 0);
    V result = a;
    if constexpr (kFloat) {
      const M zero = hn::And(IsFalse(a), hn::Gt(b, K(0)));
      ordinary = hn::And(Within(a, kSmall, kLarge), Within(b, -kLarge, kLarge));
      result = hn::IfThenZeroElse(zero, WidePow(Pick(ordinary, a, K(1)), Pick(ordinary, b, K(1))));
      ordinary = hn::Or(hn::And(ordinary, hn::Le(result, K(kLarge))), zero);
    }
    return WithScalarFallback(ordinary, result, Op::kPow, a, b);
  }

  static HWY_INLINE V Mod(V a, V b) {
    const V quotient = Div(a, b);
    const V size = Abs(b);
    const V sign = hn::And(b, hn::SignBit(d));
    V rest = hn::Xor(hn::NegMulAdd(hn::Floor(quotient), b, a), sign);
    rest = Pick(hn::Lt(rest, K(0)), Add(rest, size), rest);
    rest = Pick(hn::Ge(rest, size), Sub(rest, size), rest);
    const M ordinary = hn::And(hn::Le(Abs(quotient), K(kLargestAngle)), hn::Le(size, K(kLarge)));
    return WithScalarFallback(ordinary, hn::Xor(rest, sign), Op::kMod, a, b);
  }

  static HWY_INLINE V Wrap(V x) {
    const V turns = Sub(hn::MulAdd(x, K(0.5 / kPi), K(kRounder)), K(kRounder));
    V rest = Reduce(x, turns, 1);
    if (HWY_LIKELY(
            hn::AllTrue(d, hn::And(hn::Lt(Abs(rest), K(kPi)), hn::Le(Abs(x), K(kLargestAngle)))))) {
      return rest;
    }
    rest = Pick(hn::Ge(rest, K(kPi)), Sub(rest, K(2 * kPi)), rest);
    rest = Pick(hn::Lt(rest, K(-kPi)), Add(rest, K(2 * kPi)), rest);
    return WithScalarFallback(hn::Le(Abs(x), K(kLargestAngle)), rest, Op::kWrap, x, x);
  }

 private:
  static constexpr double kSmall = kFloat ? 1e-30 : 1e-290;
  static constexpr double kLarge = 1 / kSmall;
  static constexpr double kLargestExponent = kFloat ? 87 : 700;
  static constexpr double kLargestAngle = 8192;

  // From here up every value is whole. Adding kRounder rounds to a whole number, and leaves that
  // number in the low bits.
  static constexpr double kWhole = 1 / std::numeric_limits<T>::epsilon();
  static constexpr double kRounder = 1.5 * kWhole;

  // AVX-512 divides and takes roots slowly, and has estimates good enough for one Newton step.
  static constexpr bool kRefines = kFloat && HWY_TARGET <= HWY_AVX3;

  // For kSmall <= a <= kLarge. Perfect squares come out exact.
  static HWY_INLINE V Root(V a) {
    if constexpr (kRefines) {
      const V inverse = hn::ApproximateReciprocalSqrt(a);
      const V root = Mul(a, inverse);
      return hn::MulAdd(hn::NegMulAdd(root, root, a), Mul(inverse, K(0.5)), root);
    } else {
      return hn::Sqrt(a);
    }
  }

  // x - count × turns × 2π. The first two parts of 2π are short, so that their products are exact.
  static HWY_INLINE V Reduce(V x, V count, double turns) {
    constexpr double kHigh = 6.28125;
    constexpr double kMiddle = 0x1.fb4p-10;
    x = hn::NegMulAdd(count, K(kHigh * turns), x);
    x = hn::NegMulAdd(count, K(kMiddle * turns), x);
    return hn::NegMulAdd(count, K((2 * kPi - kHigh - kMiddle) * turns), x);
  }

  template <int kBit>
  static HWY_INLINE V FlipSign(V x, hn::Vec<DI> bits) {
    return hn::Xor(x, hn::And(hn::BitCast(d, hn::ShiftLeft<31 - kBit>(bits)), hn::SignBit(d)));
  }

  // sin(r + nπ) for |r| <= π/2, with n in the low bits of `halves`.
  static HWY_INLINE V HalfTurnSine(V r, V halves) {
    const V z = Square(r);
    const V series = Polynomial(z, -0.166666604F, 0.00833308525F, -0.00019810875F, 2.60836011e-06F);
    // Rounding can carry the peak past 1, which would break acos(sin(x)).
    const V sine = hn::Min(hn::Max(hn::MulAdd(series, Mul(z, r), r), K(-1)), K(1));
    return FlipSign<0>(sine, hn::BitCast(DI(), halves));
  }

  // atan(y / x) for y, x >= 0.
  static HWY_INLINE V FirstQuadrant(V y, V x) {
    const M steep = hn::Gt(y, x);
    const V t = Div(Pick(steep, x, y), Pick(steep, y, x));
    V angle;
    if constexpr (kFloat) {
      const V z = Square(t);
      angle = hn::MulAdd(Polynomial(z, -0.333324631F, 0.199756083F, -0.140503756F, 0.0999545447F,
                                    -0.0606097628F, 0.0250354349F, -0.00490984801F),
                         Mul(z, t), t);
    } else {
      angle = Pick(hn::Eq(t, t), hn::Atan(d, t), t);
    }
    return Pick(steep, Sub(K(kPi / 2), angle), angle);
  }

  // x × numerator / denominator, within ±1.
  static HWY_INLINE V Saturated(V x, V numerator, V denominator) {
    V ratio;
    if constexpr (kRefines) {
      const V inverse = hn::ApproximateReciprocal(denominator);
      ratio = Mul(numerator, inverse);
      ratio = hn::MulAdd(hn::NegMulAdd(ratio, denominator, numerator), inverse, ratio);
    } else {
      ratio = Div(numerator, denominator);
    }
    const V result = Mul(x, ratio);
    // x86's minimum and maximum give their second operand if it is NaN.
    if constexpr (HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3)
      return hn::Min(K(1), hn::Max(K(-1), result));
    return Pick(hn::Gt(Abs(result), K(1)), hn::CopySignToAbs(K(1), x), result);
  }

  // sqrt(1 - x²)
  static HWY_INLINE V OtherLeg(V x) { return hn::Sqrt(Mul(Sub(K(1), x), Add(K(1), x))); }

  static HWY_INLINE V WidePow(V a, V b) {
    using Wide = Math<double>;
    const hn::Rebind<float, typename Wide::D> narrow;
    alignas(kVectorBytes) float bases[hn::MaxLanes(d)];
    alignas(kVectorBytes) float exponents[hn::MaxLanes(d)];
    hn::Store(a, d, bases);
    hn::Store(b, d, exponents);
    for (size_t i = 0; i < hn::Lanes(d); i += hn::Lanes(narrow)) {
      const auto base = hn::PromoteTo(Wide::d, hn::Load(narrow, bases + i));
      const auto exponent = hn::PromoteTo(Wide::d, hn::Load(narrow, exponents + i));
      const auto log =
          hn::Clamp(hn::Mul(exponent, hn::Log(Wide::d, base)), Wide::K(-200), Wide::K(80));
      hn::Store(hn::DemoteTo(narrow, hn::Exp(Wide::d, log)), narrow, bases + i);
    }
    return hn::Load(d, bases);
  }

  // `fast` where `ordinary`, and the scalar operation elsewhere.
  static HWY_INLINE V WithScalarFallback(M ordinary, V fast, Op op, V a, V b) {
    if (HWY_LIKELY(hn::AllTrue(d, ordinary))) return fast;
    return ScalarFallbackLanes(hn::IfThenElseZero(ordinary, K(1)), fast, op, a, b);
  }

  static HWY_NOINLINE V ScalarFallbackLanes(V ordinary, V fast, Op op, V a, V b) {
    // Roots of zero are common, and need no call.
    if (op == Op::kSqrt || op == Op::kHypot) {
      const M zero = hn::And(IsFalse(a), IsFalse(b));
      fast = hn::IfThenZeroElse(zero, fast);
      ordinary = Pick(zero, K(1), ordinary);
    }
    alignas(kVectorBytes) T lanes[4][hn::MaxLanes(d)];
    hn::Store(ordinary, d, lanes[0]);
    hn::Store(fast, d, lanes[1]);
    hn::Store(a, d, lanes[2]);
    hn::Store(b, d, lanes[3]);
    for (size_t i = 0; i < hn::Lanes(d); ++i) {
      if (lanes[0][i] == 0) {
        lanes[1][i] = static_cast<T>(Describe(op).apply(lanes[2][i], lanes[3][i], 0));
      }
    }
    return hn::Load(d, lanes[1]);
  }
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
