// Random bits and their transforms, on vectors. Like functions-inl.h, which it needs, this is
// included inside a namespace that says what `hn` is.

// One generator per lane. `F` is the Functions of float.
template <typename F>
struct Generators {
  using V = typename F::V;
  static constexpr hn::RebindToUnsigned<typename F::D> kWords{};
  static constexpr hn::RebindToSigned<typename F::D> kIntegers{};
  using Bits = hn::Vec<hn::RebindToUnsigned<typename F::D>>;

  // xoshiro128++ (Blackman and Vigna, 2021).
  HWY_INLINE Bits Next() {
    const Bits result = hn::Add(Rotate<7>(hn::Add(a, d)), a);
    const Bits mixed = hn::Xor(d, b);
    const Bits next_c = hn::Xor3(c, a, hn::ShiftLeft<9>(b));
    b = hn::Xor3(b, c, a);
    a = hn::Xor(a, mixed);
    c = next_c;
    d = Rotate<11>(mixed);
    return result;
  }

  // (k + ½) / 2²³, where k is the top 23 bits. It is never 0 or 1.
  static HWY_INLINE V Uniform(Bits bits) {
    return hn::MulAdd(ToFloat(hn::ShiftRight<9>(bits)), F::K(0x1p-23), F::K(0x1p-24));
  }

  static HWY_INLINE V Laplace(Bits bits) {
    return WithSign(hn::Mul(ChiSquare(bits), F::K(0.5)), bits);
  }

  // The Box-Muller transform, in two halves. The radius takes a random sign, so the angle needs to
  // cover only half a turn.
  static HWY_INLINE V SignedRadius(Bits bits) { return WithSign(hn::Sqrt(ChiSquare(bits)), bits); }

  static HWY_INLINE void NormalPair(V radius, Bits bits, V& first, V& second) {
    const V angle = hn::Mul(ToFloat(bits), F::K(0x1p-32));
    const V z = hn::Mul(angle, angle);
    // first = radius × sin(π angle) and second = radius × cos(π angle), for |angle| <= ½.
    first = hn::Mul(hn::Mul(radius, angle),
                    Polynomial(z, 3.14159028F, -5.1674077F, 2.54402081F, -0.559489909F));
    second = hn::Mul(
        radius, Polynomial(z, 0.999999953F, -4.93479286F, 4.05841191F, -1.33188016F, 0.219696798F));
  }

  Bits a, b, c, d;

 protected:
  static HWY_INLINE Bits U(uint32_t value) { return hn::Set(kWords, value); }

  static HWY_INLINE V ToFloat(Bits bits) {
    return hn::ConvertTo(F::d, hn::BitCast(kIntegers, bits));
  }

  static HWY_INLINE V WithSign(V magnitude, Bits bits) {
    return hn::Xor(magnitude, hn::And(hn::BitCast(F::d, bits), hn::SignBit(F::d)));
  }

  // -2 log u, for u in (0, 1] from the low 31 bits.
  static HWY_INLINE V ChiSquare(Bits bits) {
    // u = 2^exponent × (1 + f), with 1 + f between √½ and √2.
    constexpr uint32_t kRootHalf = 0x3f3504f3;
    constexpr uint32_t kMantissa = 0x007fffff;
    const V scaled = ToFloat(hn::Or(hn::And(bits, U(0x7fffffff)), U(1)));
    const Bits offset = hn::Sub(hn::BitCast(kWords, scaled), U(kRootHalf + (31 << 23)));
    const V exponent = hn::ConvertTo(F::d, hn::ShiftRight<23>(hn::BitCast(kIntegers, offset)));
    const V f =
        hn::Sub(hn::BitCast(F::d, hn::Add(hn::And(offset, U(kMantissa)), U(kRootHalf))), F::K(1));
    const V series = Polynomial(f, -2.00000175F, 1.00002797F, -0.666320588F, 0.497935863F,
                                -0.409095137F, 0.375654503F, -0.244219367F);
    return hn::MulAdd(series, f, hn::Mul(exponent, F::K(-2 * std::numbers::ln2)));
  }

  template <int kBits>
  static HWY_INLINE Bits Rotate(Bits bits) {
    return hn::RotateRight<32 - kBits>(bits);
  }
};
