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

// The number of paths that go through a program together. It is large enough to pay for the call of
// each routine or generated loop, and small enough for a program's registers to stay in the L1
// cache.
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

// Whether float is too coarse to follow a large value from step to step: its spacing there is at
// least 1% of `change`, the value's greatest change in one step.
inline bool FloatLosesChange(double value, double change) {
  constexpr double kLargeValue = 256;
  constexpr double kCoarseShare = 0.01;
  const double spacing = std::abs(value) * std::numeric_limits<float>::epsilon();
  return std::abs(value) >= kLargeValue && change > 0 && spacing >= kCoarseShare * change;
}

constexpr size_t BlocksFor(size_t count) { return (count + kBlock - 1) / kBlock; }

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_BLOCK_H_
