// The unit of vector work.
#ifndef FEINT_CORE_KERNEL_BLOCK_H_
#define FEINT_CORE_KERNEL_BLOCK_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace feint {

// Paths that go through an instruction together: enough to pay for decoding it, and few enough for
// a program's registers to stay in the L1 cache.
inline constexpr size_t kBlock = 256;

// A loop may touch lanes up to the next multiple of this.
inline constexpr size_t kLaneGroup = 64;

// The widest vector.
inline constexpr size_t kVectorBytes = 64;

// One value for each path of a block.
template <typename T>
struct alignas(kVectorBytes) Lanes : std::array<T, kBlock> {};

// Gives each of the first `count` lanes the value that was in its lane of `sources`.
template <typename T>
void Gather(const Lanes<uint8_t>& sources, size_t count, T* values) {
  Lanes<T> old;
  std::copy_n(values, count, old.data());
  for (size_t lane = 0; lane < count; ++lane) values[lane] = old[sources[lane]];
}

enum class Precision { kFloat, kDouble };

// Whether a value is large, and float's spacing there is over 1% of its greatest change in a step.
inline bool FloatLosesChange(double value, double change) {
  const double spacing = std::abs(value) * std::numeric_limits<float>::epsilon();
  return std::abs(value) >= 256 && change > 0 && spacing >= 0.01 * change;
}

constexpr size_t BlocksFor(size_t count) { return (count + kBlock - 1) / kBlock; }

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_BLOCK_H_
