// What each operation of the expression language means, in scalar double arithmetic.
//
// NaN in gives NaN out, so that a broken path can never pass for a good one. The exceptions are
// operands that do not matter: the untaken side of `where`, `0 and x`, and `1 or x`.
#ifndef FEINT_CORE_EXPRESSION_OPERATIONS_H_
#define FEINT_CORE_EXPRESSION_OPERATIONS_H_

#include <cstdint>
#include <limits>
#include <span>

#include "absl/strings/string_view.h"

namespace feint {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

enum class Op : uint8_t {
  kConstant,
  kInput,

  kAdd,
  kSub,
  kMul,
  kDiv,
  kPow,
  kNeg,
  kSquare,
  kLess,
  kLessEqual,
  kEqual,
  kNotEqual,
  kAnd,
  kOr,
  kNot,

  kSin,
  kCos,
  kTan,
  kAsin,
  kAcos,
  kAtan,
  kAtan2,
  kTanh,
  kExp,
  kLog,
  kSqrt,
  kHypot,
  kAbs,
  kSign,
  kFloor,
  kMin,
  kMax,
  kClamp,
  kMod,
  kWrap,
  kWhere,
  kSinh,
  kCosh,
  kCeil,
  kRound,
  kSigmoid,
  kSoftplus,
  kErf,

  // Queries take x and y, and give NaN unless both are finite. Those of a region also take the
  // steps for which it has moved.
  kInside,
  kRegionDistance,
  kRouteDistance,
  kProgress,
  kMapDistance,
  kOccupancy,

  // These too give NaN unless their positions, headings and arc lengths are finite.
  kRegionClearance,  // (x, y, heading, steps moved), with a body
  kMapClearance,     // (x, y, heading), with a body
  kAdvance,          // (s, x, y, tolerance)
  kRouteLength,      // (0)
  kRouteX,           // (s)
  kRouteY,           // (s)
  kRouteHeading,     // (s)
  kTravel,           // (x, y)
  kRejoin,           // (s, ahead, margin), with a map and a region. It has no vector form.

  // These read an array. The first two are Array::At and Array::Between.
  kLookup,         // (row, column)
  kInterp,         // (row, column)
  kRows,           // (0)
  kList,           // (a list or the first item, the next item). It has no value of its own.
  kRowProduct,     // (list, i): the dot product of row i with the list's items. i is a constant.
  kColumnProduct,  // (list, j): the same for column j
};
inline constexpr size_t kOps = static_cast<size_t>(Op::kColumnProduct) + 1;

inline bool IsProduct(Op op) { return op == Op::kRowProduct || op == Op::kColumnProduct; }

enum class Notation : uint8_t { kLeaf, kOperator, kFunction };

// What a query's first argument names.
enum class Subject : uint8_t { kNone, kRegion, kRoute, kMap, kTravelField, kArray };

// A closed interval of the extended real line.
struct Interval {
  double low = -kInfinity;
  double high = kInfinity;
};

struct Operation {
  Op op;
  absl::string_view name;
  Notation notation;
  int arity;
  double (*apply)(double, double, double);  // null for leaves and queries
  Interval range;                           // of the result, whatever the operands
  Subject subject = Subject::kNone;
};

// All of them, in the order of Op.
std::span<const Operation> Operations();

inline const Operation& Describe(Op op) { return Operations()[static_cast<size_t>(op)]; }

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_OPERATIONS_H_
