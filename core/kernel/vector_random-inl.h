// The generators of random-inl.h on real vectors. Highway compiles this once per instruction set.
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

#include "core/kernel/random-inl.h"

// Generators that start from a key, and are kept in NoiseStreams.
class VectorRandom : public Generators<Math<float>> {
 public:
  // Threefry-4x32-20 (Salmon, Moraes, Dror and Shaw, 2011) of the counter (path, 0, 0, 0).
  HWY_INLINE VectorRandom(const StreamKey& key, Bits path) : Generators{path, U(0), U(0), U(0)} {
    uint32_t k[5] = {static_cast<uint32_t>(key.seed), static_cast<uint32_t>(key.seed >> 32),
                     key.step, static_cast<uint32_t>(key.purpose)};
    // The constant and the rotations below are those of the cipher's specification.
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
      : Generators{
            hn::Load(kWords, &streams.words[0][lane]), hn::Load(kWords, &streams.words[1][lane]),
            hn::Load(kWords, &streams.words[2][lane]), hn::Load(kWords, &streams.words[3][lane])} {}

  HWY_INLINE void Save(NoiseStreams& streams, size_t lane) const {
    hn::Store(a, kWords, &streams.words[0][lane]);
    hn::Store(b, kWords, &streams.words[1][lane]);
    hn::Store(c, kWords, &streams.words[2][lane]);
    hn::Store(d, kWords, &streams.words[3][lane]);
  }

 private:
  template <int kBits>
  static HWY_INLINE void Mix(Bits& sum, Bits& other) {
    sum = hn::Add(sum, other);
    other = hn::Xor(Rotate<kBits>(other), sum);
  }

  template <int k0, int k1, int k2, int k3>
  HWY_INLINE void Rounds() {
    Mix<k0>(a, b);
    Mix<k1>(c, d);
    Mix<k2>(a, d);
    Mix<k3>(c, b);
  }

  HWY_INLINE void Inject(const uint32_t* k, uint32_t i) {
    a = hn::Add(a, U(k[i % 5]));
    b = hn::Add(b, U(k[(i + 1) % 5]));
    c = hn::Add(c, U(k[(i + 2) % 5]));
    d = hn::Add(d, U(k[(i + 3) % 5] + i));
  }
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
