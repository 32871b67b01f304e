#ifndef FEINT_CORE_KERNEL_GENERATED_FALLBACK_STUB_H_
#define FEINT_CORE_KERNEL_GENERATED_FALLBACK_STUB_H_

#include <asmjit/core.h>

#include <array>
#include <cstdint>

#include "core/kernel/generated/emitter.h"

namespace feint::generated_code {

// The code that a kWithFallback jumps to when some lane needs the scalar fallback. That is rare, so
// an emitter writes it after the loop.
struct FallbackStub {
  asmjit::Label start;
  asmjit::Label back;
  Place result;
  std::array<Place, 4> in;
  uint64_t op;
};

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_FALLBACK_STUB_H_
