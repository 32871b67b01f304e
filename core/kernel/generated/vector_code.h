// Straight-line code on whole vectors: what the instructions of a Program come down to.
#ifndef FEINT_CORE_KERNEL_GENERATED_VECTOR_CODE_H_
#define FEINT_CORE_KERNEL_GENERATED_VECTOR_CODE_H_

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

namespace feint::generated_code {

// Each has the meaning of Highway's operation of that name, on the same processor.
enum class Primitive : uint8_t {
  // Values in memory. The immediate is a lane's bits, or a Slot.
  kConstant,
  kScalar,
  kLoad,

  kStore,  // to the Slot in the immediate

  kAdd,
  kSub,
  kMul,
  kDiv,
  kMulAdd,
  kMulSub,
  kNegMulAdd,
  kSqrt,
  kFloor,
  kMin,
  kMax,
  kApproximateReciprocal,

  // On bits.
  kAnd,
  kOr,
  kXor,
  kTernaryLogic,  // of AVX-512: the immediate is the truth table

  // On 32-bit integers. Shifts and rotations are by the immediate.
  kAddIntegers,
  kSubIntegers,
  kShiftLeft,
  kShiftRight,
  kShiftRightSigned,
  kRotateRight,  // of AVX-512
  kToFloat,

  // These give masks. On AVX-512, a third operand of a comparison is a mask that it keeps within.
  kLt,
  kLe,
  kEq,
  kIsOdd,  // of 32-bit integers
  kBothMasks,
  kEitherMask,

  kIfThenElse,  // (mask, yes, no)

  // (mask, value, a, b): the value where the mask is set, and elsewhere the scalar Op in the
  // immediate, of a and b.
  kWithFallback,
};

inline bool IsInMemory(Primitive kind) { return kind <= Primitive::kLoad; }
inline bool GivesMask(Primitive kind) {
  return kind >= Primitive::kLt && kind <= Primitive::kEitherMask;
}

// A value is the index of the operation that gives it.
using ValueId = int;
inline constexpr ValueId kNoValue = -1;

struct VectorOperation {
  auto operator<=>(const VectorOperation&) const = default;  // NOLINT(modernize-use-nullptr)

  Primitive kind;
  std::array<ValueId, 4> in = {kNoValue, kNoValue, kNoValue, kNoValue};
  uint64_t immediate = 0;
  int vector = 0;  // which of an iteration's vectors it works on
};

// Operands come before their users.
using VectorCode = std::vector<VectorOperation>;

// Collects operations, and stores equal ones once.
class VectorCodeBuilder {
 public:
  ValueId Add(const VectorOperation& operation);
  const VectorOperation& operator[](ValueId id) const { return code_[id]; }

  // The stores, and what they need.
  VectorCode Finish() const;

 private:
  VectorCode code_;
  std::map<VectorOperation, ValueId> known_;
};

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_VECTOR_CODE_H_
