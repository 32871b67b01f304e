#include "core/kernel/noise.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/noise.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/vector_random-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

constexpr Math<float>::D kFloats;
constexpr size_t kLanes = hn::MaxLanes(kFloats);

// Rounds up to a whole pair of vectors. The interpreter reads that many lanes, and garbage in them
// could send it to a slow scalar fallback.
size_t Padded(size_t count) { return hwy::RoundUpTo(count, 2 * kLanes); }

void StartStreams(NoiseStreams& streams, const StreamKey& key, uint32_t first,
                  const uint32_t* paths, size_t count) {
  constexpr auto kWords = VectorRandom::kWords;
  for (size_t i = 0; i < Padded(count); i += kLanes) {
    const auto path = paths != nullptr ? hn::Load(kWords, paths + i)
                                       : hn::Add(hn::Iota(kWords, 0), hn::Set(kWords, first + i));
    VectorRandom(key, path).Save(streams, i);
    hn::Store(hn::Zero(kFloats), kFloats, &streams.spare[i]);
  }
  streams.has_spare = false;
}

// Two short loops keep more vectors in flight than one long one would.
void DrawNormalPair(NoiseStreams& streams, size_t count, float* first, float* second) {
  constexpr auto kWords = VectorRandom::kWords;

  Lanes<uint32_t> angles;
  for (size_t i = 0; i < count; i += kLanes) {
    VectorRandom generator(streams, i);
    hn::Store(VectorRandom::SignedRadius(generator.Next()), kFloats, first + i);
    hn::Store(generator.Next(), kWords, &angles[i]);
    generator.Save(streams, i);
  }

  for (size_t i = 0; i < count; i += kLanes) {
    VectorRandom::V a;
    VectorRandom::V b;
    VectorRandom::NormalPair(hn::Load(kFloats, first + i), hn::Load(kWords, &angles[i]), a, b);
    hn::Store(a, kFloats, first + i);
    hn::Store(b, kFloats, second + i);
  }
}

template <auto kTransform>
void DrawSingle(NoiseStreams& streams, size_t count, float* out) {
  for (size_t i = 0; i < count; i += kLanes) {
    VectorRandom generator(streams, i);
    hn::Store(kTransform(generator.Next()), kFloats, out + i);
    generator.Save(streams, i);
  }
}

void DrawFloats(NoiseStreams& streams, const NoiseShape& shape, size_t count, float* const* out) {
  count = Padded(count);
  for (size_t pair = 0; pair < shape.normal / 2; ++pair, out += 2) {
    DrawNormalPair(streams, count, out[0], out[1]);
  }
  if (shape.normal % 2 != 0) {
    if (streams.has_spare) {
      std::copy_n(streams.spare.data(), count, *out++);
    } else {
      DrawNormalPair(streams, count, *out++, streams.spare.data());
    }
    streams.has_spare = !streams.has_spare;
  }
  for (size_t i = 0; i < shape.uniform; ++i)
    DrawSingle<VectorRandom::Uniform>(streams, count, *out++);
  for (size_t i = 0; i < shape.laplace; ++i)
    DrawSingle<VectorRandom::Laplace>(streams, count, *out++);
}

// Draws the same floats, one or two arrays at a time, and widens them.
void DrawWidened(NoiseStreams& streams, const NoiseShape& shape, size_t count, double* const* out) {
  constexpr Math<double>::D kDoubles;
  constexpr hn::Rebind<float, Math<double>::D> kNarrow;
  Lanes<float> floats[2];
  float* const parts[] = {floats[0].data(), floats[1].data()};
  DrawFloats(streams, shape, count, parts);
  for (size_t part = 0; part < shape.size(); ++part) {
    for (size_t i = 0; i < Padded(count); i += hn::Lanes(kDoubles)) {
      hn::Store(hn::PromoteTo(kDoubles, hn::Load(kNarrow, parts[part] + i)), kDoubles,
                out[part] + i);
    }
  }
}

void DrawDoubles(NoiseStreams& streams, const NoiseShape& shape, size_t count, double* const* out) {
  for (size_t i = 0; i < shape.normal; i += 2) {
    DrawWidened(streams, {.normal = std::min<size_t>(2, shape.normal - i)}, count, out + i);
  }
  out += shape.normal;
  for (size_t i = 0; i < shape.uniform; ++i) DrawWidened(streams, {.uniform = 1}, count, out++);
  for (size_t i = 0; i < shape.laplace; ++i) DrawWidened(streams, {.laplace = 1}, count, out++);
}

void SumDraws(NoiseStreams& streams, size_t normals,
              std::span<const NoiseStreams::Summation> summations) {
  const size_t count = summations[0].weights.size();
  Lanes<float> weights[2] = {};
  for (size_t k = 0; k < summations.size(); ++k)
    std::ranges::copy(summations[k].weights, weights[k].begin());
  Lanes<float> floats[2];
  float* const parts[] = {floats[0].data(), floats[1].data()};
  for (size_t done = 0; done < summations[0].sums.size();) {
    const size_t drawn = std::min<size_t>(2, normals - done % normals);
    DrawFloats(streams, {.normal = drawn}, count, parts);
    for (size_t part = 0; part < drawn; ++part, ++done) {
      for (size_t k = 0; k < summations.size(); ++k) {
        auto sum = hn::Zero(kFloats);
        for (size_t i = 0; i < count; i += kLanes)
          sum = hn::MulAdd(hn::Load(kFloats, &weights[k][i]), hn::Load(kFloats, parts[part] + i),
                           sum);
        summations[k].sums[done] = hn::GetLane(hn::SumOfLanes(kFloats, sum));
      }
    }
  }
}

}  // namespace
}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feint {
namespace {

// The output function of SplitMix64 (Steele, Lea and Flood, 2014), a bijection.
uint64_t Scramble(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

}  // namespace

HWY_EXPORT(StartStreams);
HWY_EXPORT(DrawFloats);
HWY_EXPORT(DrawDoubles);
HWY_EXPORT(SumDraws);

void NoiseStreams::Start(const StreamKey& key, uint32_t first, size_t count) {
  HWY_DYNAMIC_DISPATCH(StartStreams)(*this, key, first, nullptr, count);
}

void NoiseStreams::Start(const StreamKey& key, const Lanes<uint32_t>& paths, size_t count) {
  HWY_DYNAMIC_DISPATCH(StartStreams)(*this, key, 0, paths.data(), count);
}

void NoiseStreams::Draw(const NoiseShape& shape, size_t count, float* const* out) {
  HWY_DYNAMIC_DISPATCH(DrawFloats)(*this, shape, count, out);
}

void NoiseStreams::Draw(const NoiseShape& shape, size_t count, double* const* out) {
  HWY_DYNAMIC_DISPATCH(DrawDoubles)(*this, shape, count, out);
}

void NoiseStreams::SumNormals(size_t normals, Summation first, Summation second) {
  const std::array both = {first, second};
  HWY_DYNAMIC_DISPATCH(SumDraws)
  (*this, normals, std::span(both).first(second.sums.empty() ? 1 : 2));
}

std::vector<double> PathNoise(const StreamKey& key, uint32_t path, const NoiseShape& shape,
                              int steps) {
  std::vector<Lanes<float>> lanes(shape.size());
  std::vector<float*> out(lanes.size());
  for (size_t i = 0; i < lanes.size(); ++i) out[i] = lanes[i].data();
  NoiseStreams streams;
  streams.Start(key, path, 1);
  std::vector<double> noise;
  noise.reserve(steps * lanes.size());
  for (int step = 0; step < steps; ++step) {
    streams.Draw(shape, 1, out.data());
    for (const float* values : out) noise.push_back(values[0]);
  }
  return noise;
}

uint64_t RandomBits(const StreamKey& key, uint64_t index) {
  constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;
  const uint64_t use = uint64_t{key.step} << 32 | static_cast<uint32_t>(key.purpose);
  return Scramble(Scramble(Scramble(key.seed + kGolden) ^ use) + (index + 1) * kGolden);
}

double RandomFraction(const StreamKey& key, uint64_t index) {
  // The top 53 bits, which is all that a double holds.
  return static_cast<double>(RandomBits(key, index) >> 11) * 0x1p-53;
}

}  // namespace feint
#endif
