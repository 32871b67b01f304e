// Shapes of expression that run as one instruction, which saves storing and loading their parts.
#ifndef FEINT_CORE_KERNEL_FUSION_H_
#define FEINT_CORE_KERNEL_FUSION_H_

#include <array>
#include <cstddef>
#include <string_view>

#include "core/expression/operations.h"

namespace feint {

// A pattern is in prefix notation. '.' is an operand, 'q' squares, and 'a' is atan. The compiler
// matches these strings and the interpreter generates its loops from them, so a new fusion is one
// entry here. The first that matches wins.
inline constexpr auto kFusions = std::to_array<std::string_view>({
    "+*+*.....", "+*..+*...", "+*-...*..", "+*q-....", "+*-....", "+*+....", "+**....",
    "+*..*..",   "-*..*..",   "*+*....",   "+*q...",   "+q.q.",   "+q-...",  "*q-...",
    "+*...",     "-*...",     "-.*..",     "*-...",    "*+...",   "**...",   "++...",
    "+-...",     "--...",     "+q..",      "*q..",     "q-..",    "a/..",
});

inline constexpr size_t kMaxOperands = 5;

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
  return symbol == '.' ? 0 : (symbol == 'q' || symbol == 'a' ? 1 : 2);
}

// The position just past the subtree that starts at `at`.
constexpr size_t SubtreeEnd(std::string_view pattern, size_t at) {
  for (int open = 1; open > 0; ++at) open += SymbolArity(pattern[at]) - 1;
  return at;
}

constexpr size_t OperandsBefore(std::string_view pattern, size_t at) {
  size_t count = 0;
  for (const char symbol : pattern.substr(0, at)) count += symbol == '.' ? 1 : 0;
  return count;
}

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_FUSION_H_
