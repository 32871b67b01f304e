// What a program's machine code depends on, besides the program. Numbers are never part of it.
#ifndef FEINT_CORE_KERNEL_GENERATED_VARIANT_H_
#define FEINT_CORE_KERNEL_GENERATED_VARIANT_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/geometry/surroundings.h"
#include "core/kernel/block.h"
#include "core/kernel/generated/processor.h"
#include "core/kernel/program.h"

namespace feint::generated_code {

// Where a program's noise comes from. Normals come in pairs, so if it needs an odd number of them,
// every other step finds one left over.
enum class NoiseSource : uint8_t { kRegisters, kStreams, kStreamsAndSpare };
inline constexpr size_t kNoiseSources = 3;

// Code that draws its own noise finds the words of NoiseStreams, and then its spare normals, in
// this many slots after the program's own.
inline constexpr size_t kStreamSlots = 5;

// The kinds of shape that a query of a region meets. A few boxes and circles are part of the loop,
// and their numbers are scalars that follow the program's own. Other regions are left to a routine.
struct RegionLayout {
  bool operator==(const RegionLayout&) const = default;

  // How many scalars its numbers take.
  size_t scalars() const {
    constexpr size_t kScalarsPerBox = 6;
    constexpr size_t kScalarsPerCircle = 5;
    constexpr size_t kScalarsPerDisc = 3;
    return in_loop ? kScalarsPerBox * boxes + kScalarsPerCircle * circles +
                         kScalarsPerDisc * std::max<size_t>(discs, 1)
                   : 0;
  }

  bool in_loop = false;
  uint8_t boxes = 0;
  uint8_t circles = 0;
  uint8_t discs = 0;  // of a clearance's body, or 0 if that is one disc at its origin

  // A bit for each shape, the boxes first.
  uint16_t moving = 0;
  uint16_t shares_radius = 0;  // with the circle before it
};

// The branch that a where() takes, if its condition is the same all through a call. It is kNeither
// if the condition is NaN.
enum class Branch : uint8_t { kFirst, kSecond, kNeither };

struct Variant {
  bool operator==(const Variant&) const = default;

  bool is_general() const { return regions.empty() && branches.empty(); }

  Processor processor = Processor::kAvx512;
  Precision precision = Precision::kFloat;
  NoiseSource noise = NoiseSource::kRegisters;
  std::vector<RegionLayout> regions;  // for each of Program::region_queries, or none
  std::vector<Branch> branches;       // for each of Program::fixed_wheres, or none
};

// Sets the variant's regions and branches. `fixed` holds the values of program.fixed_scalars.
//
// `numbers` gets the scalars of the queries that are in a loop: for each, the fields of its boxes,
// of its circles and of its body's discs, in the order of their declarations. A query with no body
// has one disc, of radius 0.
template <typename T>
void Specialize(const Program& program, const Surroundings& surroundings,
                std::span<const double> fixed, Variant& variant, std::vector<double>& numbers);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_VARIANT_H_
