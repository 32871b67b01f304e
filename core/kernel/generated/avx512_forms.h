// AVX-512 does in one instruction what takes two or three elsewhere.
#ifndef FEINT_CORE_KERNEL_GENERATED_AVX512_FORMS_H_
#define FEINT_CORE_KERNEL_GENERATED_AVX512_FORMS_H_

#include <array>
#include <cstdint>

#include "core/kernel/generated/vector_code.h"

namespace feint::generated_code {

// The same results, with rotations, ternary logic and masked comparisons wherever they save work.
VectorCode WithAvx512Forms(const VectorCode& code);

// The truth tables of kTernaryLogic that give its first, second and third operand.
inline constexpr std::array<uint8_t, 3> kOperandBits = {0xf0, 0xcc, 0xaa};

// The truth table of the function in `table`, applied to three others.
uint8_t TruthTableOf(uint64_t table, std::array<uint8_t, 3> operands);

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_AVX512_FORMS_H_
