// Random bits and their transforms, on vectors. Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_RANDOM_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_RANDOM_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_RANDOM_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_RANDOM_INL_H_
#endif

#include <cstdint>
#include <numbers>

#include "core/kernel/noise.h"
#include "core/kernel/vector_math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

// One generator per lane.
class VectorRandom {
 public:
  using F = Math<float>;
  using V = F::V;
  static constexpr hn::RebindToUnsigned<F::D> kWords{};
  static constexpr hn::RebindToSigned<F::D> kIntegers{};
  using Bits = hn::Vec<hn::RebindToUnsigned<F::D>>;

  // Threefry-4x32-20 (Salmon, Moraes, Dror and Shaw, 2011) of the counter (path, 0, 0, 0).
  HWY_INLINE VectorRandom(const StreamKey& key, Bits path)
      : a_(path), b_(U(0)), c_(U(0)), d_(U(0)) {
    uint32_t k[5] = {static_cast<uint32_t>(key.seed), static_cast<uint32_t>(key.seed >> 32),
                     key.step, static_cast<uint32_t>(key.purpose)};
    k[4] = 0x1BD11BDA ^ k[0] ^ k[1] ^ k[2] ^ k[3];
    Inject(k, 0);
    for (uint32_t i = 1; i <= 5; i += 2) {
      Rounds<10, 26, 11, 21>();
      Rounds<13, 27, 23, 5>();
      Inject(k, i);
      if (i == 5) break;
      Rounds<6, 20, 17, 11>();
      Rounds<25, 10, 18, 20>();
      Inject(k, i + 1);
    }
  }

  HWY_INLINE VectorRandom(const NoiseStreams& streams, size_t lane)
      : a_(hn::Load(kWords, &streams.words[0][lane])),
        b_(hn::Load(kWords, &streams.words[1][lane])),
        c_(hn::Load(kWords, &streams.words[2][lane])),
        d_(hn::Load(kWords, &streams.words[3][lane])) {}

  HWY_INLINE void Save(NoiseStreams& streams, size_t lane) const {
    hn::Store(a_, kWords, &streams.words[0][lane]);
    hn::Store(b_, kWords, &streams.words[1][lane]);
    hn::Store(c_, kWords, &streams.words[2][lane]);
    hn::Store(d_, kWords, &streams.words[3][lane]);
  }

  // xoshiro128++ (Blackman and Vigna, 2021).
  HWY_INLINE Bits Next() {
    const Bits result = hn::Add(Rotate<7>(hn::Add(a_, d_)), a_);
    const Bits mixed = hn::Xor(d_, b_);
    const Bits next_c = hn::Xor3(c_, a_, hn::ShiftLeft<9>(b_));
    b_ = hn::Xor3(b_, c_, a_);
    a_ = hn::Xor(a_, mixed);
    c_ = next_c;
    d_ = Rotate<11>(mixed);
    return result;
  }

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
    const V angle = hn::Mul(ToFloat(bits), F::K(0x1p-32));  // in half turns
    const V z = hn::Mul(angle, angle);
    first = hn::Mul(hn::Mul(radius, angle),
                    Polynomial(z, 3.14159028F, -5.1674077F, 2.54402081F, -0.559489909F));
    second = hn::Mul(
        radius, Polynomial(z, 0.999999953F, -4.93479286F, 4.05841191F, -1.33188016F, 0.219696798F));
  }

 private:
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

  template <int kBits>
  static HWY_INLINE void Mix(Bits& sum, Bits& other) {
    sum = hn::Add(sum, other);
    other = hn::Xor(Rotate<kBits>(other), sum);
  }

  template <int k0, int k1, int k2, int k3>
  HWY_INLINE void Rounds() {
    Mix<k0>(a_, b_);
    Mix<k1>(c_, d_);
    Mix<k2>(a_, d_);
    Mix<k3>(c_, b_);
  }

  HWY_INLINE void Inject(const uint32_t* k, uint32_t i) {
    a_ = hn::Add(a_, U(k[i % 5]));
    b_ = hn::Add(b_, U(k[(i + 1) % 5]));
    c_ = hn::Add(c_, U(k[(i + 2) % 5]));
    d_ = hn::Add(d_, U(k[(i + 3) % 5] + i));
  }

  Bits a_, b_, c_, d_;
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
