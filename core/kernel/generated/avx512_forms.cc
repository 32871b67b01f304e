#include "core/kernel/generated/avx512_forms.h"

#include <optional>

namespace feint::generated_code {
namespace {

bool IsBitwise(Primitive kind) { return kind >= Primitive::kAnd && kind <= Primitive::kXor; }

uint8_t ApplyBitwise(Primitive kind, uint8_t a, uint8_t b) {
  if (kind == Primitive::kAnd) return a & b;
  return kind == Primitive::kOr ? a | b : a ^ b;
}

// Copies the operations in order, and replaces each pattern that AVX-512 has one instruction for.
class Rewriter {
 public:
  explicit Rewriter(const VectorCode& code) : code_(code), uses_(code.size()) {
    for (const VectorOperation& operation : code) {
      for (const ValueId operand : operation.in) {
        if (operand != kNoValue) ++uses_[operand];
      }
    }
  }

  VectorCode Rewrite() {
    for (const VectorOperation& operation : code_) {
      std::optional<ValueId> id;
      if (operation.kind == Primitive::kOr) id = AsRotation(operation);
      if (!id && IsBitwise(operation.kind)) id = AsTernaryLogic(operation);
      if (operation.kind == Primitive::kBothMasks) {
        id = Masked(operation.in[1], new_ids_[operation.in[0]]);
        if (!id) id = Masked(operation.in[0], new_ids_[operation.in[1]]);
      }
      new_ids_.push_back(id ? *id : rewritten_.Add(WithNewOperands(operation)));
    }
    return rewritten_.Finish();
  }

 private:
  VectorOperation WithNewOperands(VectorOperation operation) const {
    for (ValueId& operand : operation.in)
      operand = operand == kNoValue ? kNoValue : new_ids_[operand];
    return operation;
  }

  // (x >> n) | (x << (32 - n)) is one rotation.
  std::optional<ValueId> AsRotation(const VectorOperation& either) {
    constexpr uint64_t kWordBits = 32;
    VectorOperation right = WithNewOperands(code_[either.in[0]]);
    const VectorOperation left = WithNewOperands(code_[either.in[1]]);
    if (right.kind != Primitive::kShiftRight || left.kind != Primitive::kShiftLeft ||
        right.in != left.in || right.immediate + left.immediate != kWordBits)
      return std::nullopt;
    right.kind = Primitive::kRotateRight;
    return rewritten_.Add(right);
  }

  // Two nested bitwise operations are one operation on three operands.
  std::optional<ValueId> AsTernaryLogic(const VectorOperation& outer) {
    for (const int side : {0, 1}) {
      const VectorOperation inner = rewritten_[new_ids_[outer.in[side]]];
      if (!IsBitwise(inner.kind)) continue;
      const auto [a, b, c] = kOperandBits;
      return rewritten_.Add({Primitive::kTernaryLogic,
                             {new_ids_[outer.in[1 - side]], inner.in[0], inner.in[1], kNoValue},
                             ApplyBitwise(outer.kind, a, ApplyBitwise(inner.kind, b, c))});
    }
    return std::nullopt;
  }

  // Computes `id` AND `within` by running the comparisons of `id` under the mask `within`. It fails
  // unless `id` is made of comparisons that nothing else uses. `id` is of the old code, and
  // `within` of the new.
  std::optional<ValueId> Masked(ValueId id, ValueId within) {
    if (uses_[id] > 1) return std::nullopt;
    const VectorOperation& mask = code_[id];
    if (mask.kind == Primitive::kBothMasks) {
      const std::optional<ValueId> first = Masked(mask.in[0], within);
      return first ? Masked(mask.in[1], *first) : std::nullopt;
    }
    if (mask.kind < Primitive::kLt || mask.kind > Primitive::kEq) return std::nullopt;
    VectorOperation comparison = WithNewOperands(mask);
    comparison.in[2] = within;
    return rewritten_.Add(comparison);
  }

  const VectorCode& code_;
  std::vector<int> uses_;
  std::vector<ValueId> new_ids_;  // what each operation has become
  VectorCodeBuilder rewritten_;
};

}  // namespace

VectorCode WithAvx512Forms(const VectorCode& code) { return Rewriter(code).Rewrite(); }

uint8_t TruthTableOf(uint64_t table, std::array<uint8_t, 3> operands) {
  constexpr int kRows = 8;
  uint8_t result = 0;
  for (int row = 0; row < kRows; ++row) {
    int entry = 0;
    for (const uint8_t operand : operands) entry = entry << 1 | (operand >> row & 1);
    result |= (table >> entry & 1) << row;
  }
  return result;
}

}  // namespace feint::generated_code
