#ifndef FEINT_CORE_KERNEL_GENERATED_DETOUR_H_
#define FEINT_CORE_KERNEL_GENERATED_DETOUR_H_

#include <asmjit/core.h>

#include <array>
#include <cstdint>

#include "core/kernel/generated/emitter.h"

namespace feint::generated_code {

// The rare way through a kWithFallback, which an emitter writes after its loop.
struct Detour {
  asmjit::Label start;
  asmjit::Label back;
  Place result;
  std::array<Place, 4> in;
  uint64_t op;
};

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_DETOUR_H_
