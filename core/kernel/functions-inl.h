// The expression language's operations on vectors, with the meaning that operations.cc gives them.
//
// This is included inside a namespace in which `hn` has Highway's operations: the real ones for the
// interpreter, and ones that record for generated code. That namespace also has WithScalarFallback,
// ScalarFallbackLanes, IsOdd and WidePow, as vector_math-inl.h describes them.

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
template <typename T, typename Traits>
struct Functions {
  using D = hn::ScalableTag<T>;
  using V = hn::Vec<D>;
  using M = hn::Mask<D>;
  using DI = hn::RebindToSigned<D>;

  static constexpr D d{};
  static constexpr bool kFloat = std::is_same_v<T, float>;
  static constexpr double kPi = std::numbers::pi;

  // K puts a constant in every lane. It passes a vector through, for code that may be given either.
  static HWY_INLINE V K(double constant) { return hn::Set(d, static_cast<T>(constant)); }
  static HWY_INLINE V K(V value) { return value; }
  static HWY_INLINE V Pick(M mask, V yes, V no) { return hn::IfThenElse(mask, yes, no); }
  template <typename Low, typename High>
  static HWY_INLINE M Within(V x, Low low, High high) {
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

  // Highway's Min and Max treat NaN differently on each target. x86's give their second operand if
  // either is NaN, or if they are equal.
  static HWY_INLINE V Min(V a, V b) {
    if constexpr (Traits::kMinMaxGiveSecondIfNaN) return Pick(hn::Eq(b, b), hn::Min(b, a), b);
    return Either(hn::Le(a, b), a, hn::Gt(a, b), b);
  }
  static HWY_INLINE V Max(V a, V b) {
    if constexpr (Traits::kMinMaxGiveSecondIfNaN) return Pick(hn::Eq(b, b), hn::Max(b, a), b);
    return Either(hn::Ge(a, b), a, hn::Lt(a, b), b);
  }
  static HWY_INLINE V Clamp(V a, V low, V high) {
    if constexpr (Traits::kMinMaxGiveSecondIfNaN)
      return Pick(hn::Le(low, high), hn::Min(high, hn::Max(low, a)), K(kNaN));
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

  static HWY_INLINE V Sqrt(V a) { return hn::Sqrt(a); }

  // The square may overflow or underflow. A length of zero is common, and needs no fallback.
  static HWY_INLINE V Hypot(V a, V b) {
    const V square = hn::MulAdd(a, a, Square(b));
    const M ordinary = hn::Or(Within(square, kSmall, kLarge), IsFalse(hn::Or(a, b)));
    return WithScalarFallback(ordinary, hn::Sqrt(square), Op::kHypot, a, b);
  }

  static HWY_INLINE void SinCos(V x, V& sine, V& cosine) {
    if constexpr (kFloat) {
      // x = r + n π/2 with |r| <= π/4. The low bits of n say whether to swap sin r and cos r, and
      // which signs to flip.
      const V quarters = hn::MulAdd(x, K(2 / kPi), K(kRounder));
      const V r = ReduceAngle(x, Sub(quarters, K(kRounder)), 0.25);
      const V z = Square(r);
      const V s =
          hn::MulAdd(Polynomial(z, -0.166666548F, 0.00833216893F, -0.000195160119F), Mul(z, r), r);
      const V c = Polynomial(z, 1.0F, -0.499998935F, 0.0416562119F, -0.00135966688F);
      const auto count = hn::BitCast(DI(), quarters);
      const M odd = IsOdd(count);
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
      const V sine = HalfTurnSine(ReduceAngle(x, Sub(halves, K(kRounder)), 0.5), halves);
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
      const V shifted = ReduceAngle(x, Sub(Sub(halves, K(kRounder)), K(0.5)), 0.5);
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

  static HWY_INLINE V Asin(V x) { return AtanOfRatio(x, CosineFromSine(x)); }
  static HWY_INLINE V Acos(V x) { return Atan2(CosineFromSine(x), x); }

  static HWY_INLINE V Exp(V x) {
    constexpr double kUnderflowExponent = -1.2 * kLargestExponent;  // below this the result is 0
    const M ordinary = Within(x, -kLargestExponent, kLargestExponent);
    const V result = hn::IfThenElseZero(ordinary, hn::Exp(d, hn::IfThenElseZero(ordinary, x)));
    return WithScalarFallback(hn::Or(ordinary, hn::Lt(x, K(kUnderflowExponent))), result, Op::kExp,
                              x, x);
  }

  static HWY_INLINE V Log(V x) {
    const M ordinary = Within(x, kSmall, kLarge);
    return WithScalarFallback(ordinary, hn::Log(d, Pick(ordinary, x, K(1))), Op::kLog, x, x);
  }

  static HWY_INLINE V Tanh(V x) {
    if constexpr (kFloat) {
      constexpr double kSaturation = 9;  // beyond this the result rounds to ±1
      const V z = hn::Min(Square(x), K(kSaturation * kSaturation));
      return RatioWithinOne(
          x, Polynomial(z, 1.0F, 0.133839801F, 0.00349899614F, 2.0661264e-05F, 1.34198235e-08F),
          Polynomial(z, 1.0F, 0.46717301F, 0.0258902069F, 0.000329103845F, 7.80472988e-07F));
    } else {
      constexpr double kSaturation = 20;
      const V bounded = Pick(hn::Lt(Abs(x), K(kSaturation)), x, hn::CopySign(K(kSaturation), x));
      return Pick(hn::Eq(x, x), hn::Tanh(d, bounded), x);
    }
  }

  static HWY_INLINE V Erf(V x) {
    if constexpr (kFloat) {
      constexpr double kSaturation = 4;  // beyond this the result rounds to ±1
      const V z = hn::Min(Square(x), K(kSaturation * kSaturation));
      return RatioWithinOne(x,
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
    V rest = ReduceAngle(x, turns, 1);
    if (HWY_LIKELY(
            hn::AllTrue(d, hn::And(hn::Lt(Abs(rest), K(kPi)), hn::Le(Abs(x), K(kLargestAngle)))))) {
      return rest;
    }
    rest = Pick(hn::Ge(rest, K(kPi)), Sub(rest, K(2 * kPi)), rest);
    rest = Pick(hn::Lt(rest, K(-kPi)), Add(rest, K(2 * kPi)), rest);
    return WithScalarFallback(hn::Le(Abs(x), K(kLargestAngle)), rest, Op::kWrap, x, x);
  }

 private:
  // The limits of the ordinary arguments, which the fast paths handle.
  static constexpr double kSmall = kFloat ? 1e-30 : 1e-290;
  static constexpr double kLarge = 1 / kSmall;
  static constexpr double kLargestExponent = kFloat ? 87 : 700;
  static constexpr double kLargestAngle = 8192;

  // Every value from kWhole up is a whole number. Adding kRounder to a small value rounds it to a
  // whole number, and leaves that number in the low bits of the sum.
  static constexpr double kWhole = 1 / std::numeric_limits<T>::epsilon();
  static constexpr double kRounder = 1.5 * kWhole;

  // AVX-512 divides slowly, and has estimates good enough for one Newton step.
  static constexpr bool kRefinesReciprocal = kFloat && Traits::kHasReciprocalEstimate;

  // x - count × turns × 2π. 2π is split into three parts, of which the first two have so few bits
  // that their products are exact.
  static HWY_INLINE V ReduceAngle(V x, V count, double turns) {
    constexpr double kHigh = 6.28125;
    constexpr double kMiddle = 0x1.fb4p-10;
    x = hn::NegMulAdd(count, K(kHigh * turns), x);
    x = hn::NegMulAdd(count, K(kMiddle * turns), x);
    return hn::NegMulAdd(count, K((2 * kPi - kHigh - kMiddle) * turns), x);
  }

  // Negates the lanes of x in which bit kBit of `bits` is set.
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
  static HWY_INLINE V RatioWithinOne(V x, V numerator, V denominator) {
    V ratio;
    if constexpr (kRefinesReciprocal) {
      const V inverse = hn::ApproximateReciprocal(denominator);
      ratio = Mul(numerator, inverse);
      ratio = hn::MulAdd(hn::NegMulAdd(ratio, denominator, numerator), inverse, ratio);
    } else {
      ratio = Div(numerator, denominator);
    }
    const V result = Mul(x, ratio);
    if constexpr (Traits::kMinMaxGiveSecondIfNaN) return hn::Min(K(1), hn::Max(K(-1), result));
    return Pick(hn::Gt(Abs(result), K(1)), hn::CopySignToAbs(K(1), x), result);
  }

  // sqrt(1 - x²)
  static HWY_INLINE V CosineFromSine(V x) { return hn::Sqrt(Mul(Sub(K(1), x), Add(K(1), x))); }
};

template <typename Result, typename... Operands>
constexpr size_t Arity(Result (* /*function*/)(Operands...)) {
  return sizeof...(Operands);
}

// Evaluates a pattern of kFusions, with a fused multiply-add wherever a product is added. Left and
// Right give the positions of a symbol's operands in the pattern, and At<i> is the value of the
// subtree at position i.
template <typename F, size_t kFusion>
struct Fused {
  using V = typename F::V;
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
      return F::AtanOfRatio(At<Left(Left(kAt))>(in), At<Right(Left(kAt))>(in));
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
};

// Calls visit.operator()<function>(op) for each function of `F` that does not use Highway's maths
// library. These are the functions that generated code can hold.
template <typename F>
constexpr void ForEachOwnFunction(const auto& visit) {
#define FEINT_VISIT(name) visit.template operator()<F::name>(Op::k##name)
  FEINT_VISIT(Add);
  FEINT_VISIT(Sub);
  FEINT_VISIT(Mul);
  FEINT_VISIT(Div);
  FEINT_VISIT(Neg);
  FEINT_VISIT(Square);
  FEINT_VISIT(Less);
  FEINT_VISIT(LessEqual);
  FEINT_VISIT(Equal);
  FEINT_VISIT(NotEqual);
  FEINT_VISIT(And);
  FEINT_VISIT(Or);
  FEINT_VISIT(Not);
  FEINT_VISIT(Sqrt);
  FEINT_VISIT(Hypot);
  FEINT_VISIT(Abs);
  FEINT_VISIT(Sign);
  FEINT_VISIT(Floor);
  FEINT_VISIT(Ceil);
  FEINT_VISIT(Round);
  FEINT_VISIT(Min);
  FEINT_VISIT(Max);
  FEINT_VISIT(Clamp);
  FEINT_VISIT(Mod);
  FEINT_VISIT(Wrap);
  FEINT_VISIT(Where);
  if constexpr (F::kFloat) {
    FEINT_VISIT(Sin);
    FEINT_VISIT(Cos);
    FEINT_VISIT(Tan);
    FEINT_VISIT(Asin);
    FEINT_VISIT(Acos);
    FEINT_VISIT(Atan);
    FEINT_VISIT(Atan2);
    FEINT_VISIT(Tanh);
    FEINT_VISIT(Erf);
  }
#undef FEINT_VISIT
}
