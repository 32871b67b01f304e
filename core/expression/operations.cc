#include "core/expression/operations.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace feint {
namespace {

using std::numbers::pi;

bool IsTrue(double a) { return a < 0 || a > 0; }

// `result`, or NaN if a or b is NaN.
double UnlessNaN(double result, double a, double b) {
  return std::isunordered(a, b) ? kNaN : result;
}

double Add(double a, double b) { return a + b; }
double Sub(double a, double b) { return a - b; }
double Mul(double a, double b) { return a * b; }
double Div(double a, double b) { return a / b; }
double Pow(double a, double b) { return UnlessNaN(std::pow(a, b), a, b); }
double Neg(double a) { return -a; }
double Square(double a) { return a * a; }
double Less(double a, double b) { return UnlessNaN(a < b, a, b); }
double LessEqual(double a, double b) { return UnlessNaN(a <= b, a, b); }
double Equal(double a, double b) { return UnlessNaN(a == b, a, b); }
double NotEqual(double a, double b) { return UnlessNaN(a != b, a, b); }
double And(double a, double b) { return a == 0 || b == 0 ? 0 : UnlessNaN(1, a, b); }
double Or(double a, double b) { return IsTrue(a) || IsTrue(b) ? 1 : UnlessNaN(0, a, b); }
double Not(double a) { return Equal(a, 0); }
double Hypot(double a, double b) { return UnlessNaN(std::hypot(a, b), a, b); }
double Sign(double a) {
  if (a > 0) return 1;
  return a < 0 ? -1 : a;
}
double Min(double a, double b) { return UnlessNaN(std::min(a, b), a, b); }
double Max(double a, double b) { return UnlessNaN(std::max(a, b), a, b); }
double Clamp(double a, double low, double high) {
  return low <= high ? Min(Max(a, low), high) : kNaN;
}
// The result has the sign of b, as in Python. It is 0 where rounding would make it equal b.
double Mod(double a, double b) {
  const double rest = std::fmod(a, b);
  if (rest == 0 || (rest < 0) == (b < 0)) return rest;
  return rest + b == b && std::isfinite(b) ? 0 : rest + b;
}
double Wrap(double a) {
  const double rest = std::remainder(a, 2 * pi);
  return rest >= pi ? -pi : rest;
}
double Where(double condition, double a, double b) {
  if (IsTrue(condition)) return a;
  return condition == 0 ? b : kNaN;
}

double Sigmoid(double a) {
  const double small = std::exp(-std::abs(a));
  return (a < 0 ? small : 1) / (1 + small);
}
double Softplus(double a) { return Max(a, 0) + std::log1p(std::exp(-std::abs(a))); }

constexpr Interval kAny{};
constexpr Interval kNonNegative{0, kInfinity};
constexpr Interval kUnit{0, 1};
constexpr Interval kSigned{-1, 1};
constexpr Interval kAngle{-pi, pi};
constexpr Notation kOperator = Notation::kOperator;
constexpr Notation kFunction = Notation::kFunction;

template <double (*F)(double)>
constexpr Operation Unary(Op op, absl::string_view name, Notation notation, Interval range) {
  return {op, name, notation, 1, [](double a, double, double) { return F(a); }, range};
}

template <double (*F)(double, double)>
constexpr Operation Binary(Op op, absl::string_view name, Notation notation, Interval range) {
  return {op, name, notation, 2, [](double a, double b, double) { return F(a, b); }, range};
}

constexpr Operation Query(Op op, absl::string_view name, Subject subject, int arity,
                          Interval range) {
  return {op, name, kFunction, arity, nullptr, range, subject};
}

constexpr std::array kOperations = {
    Operation{Op::kConstant, "", Notation::kLeaf, 0, nullptr, kAny},
    Operation{Op::kInput, "", Notation::kLeaf, 0, nullptr, kAny},
    Binary<Add>(Op::kAdd, "+", kOperator, kAny),
    Binary<Sub>(Op::kSub, "-", kOperator, kAny),
    Binary<Mul>(Op::kMul, "*", kOperator, kAny),
    Binary<Div>(Op::kDiv, "/", kOperator, kAny),
    Binary<Pow>(Op::kPow, "^", kOperator, kAny),
    Unary<Neg>(Op::kNeg, "-", kOperator, kAny),
    Unary<Square>(Op::kSquare, "^2", kOperator, kNonNegative),
    Binary<Less>(Op::kLess, "<", kOperator, kUnit),
    Binary<LessEqual>(Op::kLessEqual, "<=", kOperator, kUnit),
    Binary<Equal>(Op::kEqual, "==", kOperator, kUnit),
    Binary<NotEqual>(Op::kNotEqual, "!=", kOperator, kUnit),
    Binary<And>(Op::kAnd, "and", kOperator, kUnit),
    Binary<Or>(Op::kOr, "or", kOperator, kUnit),
    Unary<Not>(Op::kNot, "not", kOperator, kUnit),
    Unary<sin>(Op::kSin, "sin", kFunction, kSigned),
    Unary<cos>(Op::kCos, "cos", kFunction, kSigned),
    Unary<tan>(Op::kTan, "tan", kFunction, kAny),
    Unary<asin>(Op::kAsin, "asin", kFunction, {-pi / 2, pi / 2}),
    Unary<acos>(Op::kAcos, "acos", kFunction, {0, pi}),
    Unary<atan>(Op::kAtan, "atan", kFunction, {-pi / 2, pi / 2}),
    Binary<atan2>(Op::kAtan2, "atan2", kFunction, kAngle),
    Unary<tanh>(Op::kTanh, "tanh", kFunction, kSigned),
    Unary<exp>(Op::kExp, "exp", kFunction, kNonNegative),
    Unary<log>(Op::kLog, "log", kFunction, kAny),
    Unary<sqrt>(Op::kSqrt, "sqrt", kFunction, kNonNegative),
    Binary<Hypot>(Op::kHypot, "hypot", kFunction, kNonNegative),
    Unary<fabs>(Op::kAbs, "abs", kFunction, kNonNegative),
    Unary<Sign>(Op::kSign, "sign", kFunction, kSigned),
    Unary<floor>(Op::kFloor, "floor", kFunction, kAny),
    Binary<Min>(Op::kMin, "min", kFunction, kAny),
    Binary<Max>(Op::kMax, "max", kFunction, kAny),
    Operation{Op::kClamp, "clamp", kFunction, 3, Clamp, kAny},
    Binary<Mod>(Op::kMod, "mod", kFunction, kAny),
    Unary<Wrap>(Op::kWrap, "wrap", kFunction, kAngle),
    Operation{Op::kWhere, "where", kFunction, 3, Where, kAny},
    Unary<sinh>(Op::kSinh, "sinh", kFunction, kAny),
    Unary<cosh>(Op::kCosh, "cosh", kFunction, {1, kInfinity}),
    Unary<ceil>(Op::kCeil, "ceil", kFunction, kAny),
    Unary<nearbyint>(Op::kRound, "round", kFunction, kAny),
    Unary<Sigmoid>(Op::kSigmoid, "sigmoid", kFunction, kUnit),
    Unary<Softplus>(Op::kSoftplus, "softplus", kFunction, kNonNegative),
    Unary<erf>(Op::kErf, "erf", kFunction, kSigned),
    Query(Op::kInside, "inside", Subject::kRegion, 3, kUnit),
    Query(Op::kRegionDistance, "distance", Subject::kRegion, 3, kNonNegative),
    Query(Op::kRouteDistance, "distance", Subject::kRoute, 2, kNonNegative),
    Query(Op::kProgress, "progress", Subject::kRoute, 2, kNonNegative),
    Query(Op::kMapDistance, "distance", Subject::kMap, 2, kNonNegative),
    Query(Op::kOccupancy, "occupancy", Subject::kMap, 2, kUnit),
    Query(Op::kRegionClearance, "clearance", Subject::kRegion, 4, kAny),
    Query(Op::kMapClearance, "clearance", Subject::kMap, 3, kAny),
    Query(Op::kAdvance, "advance", Subject::kRoute, 4, kNonNegative),
    Query(Op::kRouteLength, "length", Subject::kRoute, 1, kNonNegative),
    Query(Op::kRouteX, "route_x", Subject::kRoute, 1, kAny),
    Query(Op::kRouteY, "route_y", Subject::kRoute, 1, kAny),
    Query(Op::kRouteHeading, "route_heading", Subject::kRoute, 1, kAngle),
    Query(Op::kTravel, "travel", Subject::kTravelField, 2, kNonNegative),
    Query(Op::kRejoin, "rejoin", Subject::kRoute, 3, kNonNegative),
    Query(Op::kLookup, "array", Subject::kArray, 2, kAny),
    Query(Op::kInterp, "interp", Subject::kArray, 2, kAny),
    Query(Op::kRows, "rows", Subject::kArray, 1, kNonNegative),
    Query(Op::kList, "list", Subject::kArray, 2, kAny),
    Query(Op::kRowProduct, "product", Subject::kArray, 2, kAny),
    Query(Op::kColumnProduct, "product", Subject::kArray, 2, kAny),
};

constexpr bool InOrder() {
  for (size_t i = 0; i < kOperations.size(); ++i) {
    if (static_cast<size_t>(kOperations[i].op) != i) return false;
  }
  return kOperations.size() == kOps;
}
static_assert(InOrder(), "kOperations must list every Op in order");

}  // namespace

std::span<const Operation> Operations() { return kOperations; }

}  // namespace feint
