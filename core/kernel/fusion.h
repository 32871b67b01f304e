// Shapes of expression that are one instruction, because they are computed as a whole: a
// multiply-add rounds once, and the arctangent of a ratio divides once.
#ifndef FEINT_CORE_KERNEL_FUSION_H_
#define FEINT_CORE_KERNEL_FUSION_H_

#include <array>
#include <cstddef>
#include <string_view>

#include "core/expression/operations.h"

namespace feint {

// A pattern is in prefix notation, where '.' is an operand, 'q' squares, and 'a' is atan. In order,
// these are ab - cd, ab + c, a² + b, ab - c, a - bc and atan(a / b). Program::Compile takes the
// first that matches, and both back ends evaluate it from the same string.
inline constexpr auto kFusions =
    std::to_array<std::string_view>({"-*..*..", "+*...", "+q..", "-*...", "-.*..", "a/.."});

inline constexpr size_t kMaxOperands = 4;

constexpr Op FusedOp(char symbol) {
  switch (symbol) {
    case '+':
      return Op::kAdd;
    case '-':
      return Op::kSub;
    case '*':
      return Op::kMul;
    case '/':
      return Op::kDiv;
    case 'q':
      return Op::kSquare;
    case 'a':
      return Op::kAtan;
    default:
      return Op::kInput;
  }
}

constexpr int SymbolArity(char symbol) {
  if (symbol == '.') return 0;
  return symbol == 'q' || symbol == 'a' ? 1 : 2;
}

// The position just past the subtree that starts at `at`.
constexpr size_t SubtreeEnd(std::string_view pattern, size_t at) {
  for (int open = 1; open > 0; ++at) open += SymbolArity(pattern[at]) - 1;
  return at;
}

constexpr size_t OperandsBefore(std::string_view pattern, size_t at) {
  size_t count = 0;
  for (const char symbol : pattern.substr(0, at)) count += SymbolArity(symbol) == 0 ? 1 : 0;
  return count;
}

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_FUSION_H_
