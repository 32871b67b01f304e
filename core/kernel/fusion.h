// Shapes of expression that run as one instruction, which saves storing and loading their parts.
#ifndef FEINT_CORE_KERNEL_FUSION_H_
#define FEINT_CORE_KERNEL_FUSION_H_

#include <array>
#include <cstddef>
#include <string_view>

#include "core/expression/operations.h"

namespace feint {

// A pattern is in prefix notation. '.' is an operand, 's' is one that is the same for all paths,
// 'q' squares, and 'a' is atan. The compiler matches these strings and the interpreter generates
// its loops from them, so a new fusion is one entry here. The first that matches wins.
// clang-format off
inline constexpr auto kFusions = std::to_array<std::string_view>({
    "+*-*.s.s*.s", "+*-.*.ss*.s", "+*-..s*.s", "+*+*.s.s.", "+*.s+*.s.", "+*q-.ss.",
    "+*+*.....", "+*..+*...", "+*-...*..",
    "+*-.s..", "+*-..s.", "+*+..s.", "+**..s.", "+*.s*.s", "+*q.s.",
    "+*-....", "+*+....", "+**....", "+*..*..", "-*..*..", "*+*....",
    "+q.q.", "+q-...", "*q-...",
    "+*.ss", "+*.s.", "-.*.s", "+*...", "-*...", "-.*..",
    "*-...", "*+...", "**...", "++...", "+-...", "--...", "+q..", "*q..", "q-..", "a/..",
});
// clang-format on

inline constexpr size_t kMaxOperands = 6;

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
  if (symbol == '.' || symbol == 's') return 0;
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

// A bit for each operand, set for the 's's.
constexpr unsigned ScalarOperands(std::string_view pattern) {
  unsigned bits = 0;
  for (size_t at = 0; at < pattern.size(); ++at) {
    if (pattern[at] == 's') bits |= 1U << OperandsBefore(pattern, at);
  }
  return bits;
}

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_FUSION_H_
