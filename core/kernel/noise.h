// Random numbers. Every path has a stream of its own, which depends on a key and the path's index
// and on nothing else: not on the thread, the block or the precision.
#ifndef FEINT_CORE_KERNEL_NOISE_H_
#define FEINT_CORE_KERNEL_NOISE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/expression/path_equations.h"
#include "core/kernel/block.h"

namespace feint {

// Separate uses of one seed.
enum class StreamPurpose : uint32_t {
  kPaths,
  kFreshPaths,
  kSelection,
  kAcceptance,
  kPlant,
  kEpisode,
  kAudit,
  kResampling,
  kRedraw,
  kDraws,
  kCheck
};

struct StreamKey {
  uint64_t seed = 0;
  uint32_t step = 0;  // so that one seed can serve a whole episode
  StreamPurpose purpose = StreamPurpose::kPaths;
};

// The streams of one block: xoshiro128++ generators, started by the Threefry-4x32-20 cipher.
// Normals come from the Box-Muller transform in float, and reach 6.6 standard deviations.
struct NoiseStreams {
  // Lane i takes the stream of path `first + i`.
  void Start(const StreamKey& key, uint32_t first, size_t count);

  // Lane i takes the stream of `paths[i]`.
  void Start(const StreamKey& key, const Lanes<uint32_t>& paths, size_t count);

  // Draws one step for the first `count` lanes, into shape.size() aligned registers.
  void Draw(const NoiseShape& shape, size_t count, float* const* out);
  void Draw(const NoiseShape& shape, size_t count, double* const* out);

  // A weight for each of the first lanes, and where their weighted sums go.
  struct Summation {
    std::span<const double> weights;
    std::span<double> sums;
  };

  // Draws `normals` normals a step, for as many steps as it takes to fill `sums`. sums[j] becomes Σ
  // weights[lane] × (the j-th normal of that lane). A second summation, of the same sizes, uses the
  // same draws.
  void SumNormals(size_t normals, Summation first, Summation second = {});

  void Move(size_t from, size_t to) {
    for (Lanes<uint32_t>& word : words) word[to] = word[from];
    spare[to] = spare[from];
  }

  std::array<Lanes<uint32_t>, 4> words;

  // Normals come in pairs. An odd one waits here for the next step.
  Lanes<float> spare;
  bool has_spare;
};

// What one path draws: `steps` rows of shape.size() values.
std::vector<double> PathNoise(const StreamKey& key, uint32_t path, const NoiseShape& shape,
                              int steps);

// Single values, for the few decisions that are not part of a path. They are a counter-based hash:
// the same arguments give the same result.
uint64_t RandomBits(const StreamKey& key, uint64_t index);
double RandomFraction(const StreamKey& key, uint64_t index);  // in [0, 1)

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_NOISE_H_
