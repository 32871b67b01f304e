#include "core/expression/ranges.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace feint {
namespace {

Interval Hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }
Interval Least(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::min(a.high, b.high)};
}
Interval Greatest(Interval a, Interval b) {
  return {std::max(a.low, b.low), std::max(a.high, b.high)};
}

// Whether an exponent is one known number that is not an odd integer. A power with such an exponent
// is never negative.
bool IsNeverOdd(Interval a) { return a.low == a.high && std::abs(std::fmod(a.low, 2)) != 1; }

Interval Magnitude(Interval a) {
  return {std::max({a.low, -a.high, 0.0}), std::max(std::abs(a.low), std::abs(a.high))};
}

Interval Product(Interval a, Interval b) {
  // Where 0 × inf arises the product is NaN, and its neighbours are covered by other corners.
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] = std::minmax(
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return {low, high};
}

// A divisor that starts at +0 counts as positive, so that 1 / distance(...) is a cost.
Interval Quotient(Interval a, Interval b) {
  if (!std::signbit(b.low)) return Product(a, {1 / std::abs(b.high), 1 / b.low});
  if (b.high < 0) return Product(a, {1 / b.high, 1 / b.low});
  return {};
}

// The factors w and x of a node that is (w × x) × x, which is how "w * x * x" parses.
std::optional<std::pair<NodeId, NodeId>> AsScaledSquare(const Graph& graph, const Node& node) {
  for (int side = 0; side < 2; ++side) {
    const Node& inner = graph[node.slots[side]];
    const NodeId x = node.slots[1 - side];
    if (inner.op != Op::kMul || (inner.slots[0] != x && inner.slots[1] != x)) continue;
    return std::pair(inner.slots[inner.slots[0] == x ? 1 : 0], x);
  }
  return std::nullopt;
}

// Whether a node whose range holds 0 can be -0, which 1 / x, x ^ -1 and atan2 tell from +0.
// `minus_zero` has the answer for its operands.
bool MayBeMinusZero(const Graph& graph, const Node& node, const std::vector<Interval>& ranges,
                    const std::vector<bool>& minus_zero) {
  const auto may_be_minus_zero = [&](NodeId id) { return minus_zero[id]; };
  const auto may_have_sign_bit = [&](NodeId id) { return std::signbit(ranges[id].low); };
  const auto [a, b, c, unused] = node.slots;
  switch (node.op) {
    case Op::kConstant:
      return std::signbit(node.value);
    case Op::kAdd:
      return may_be_minus_zero(a) && may_be_minus_zero(b);
    case Op::kSub:
      return may_be_minus_zero(a) && ranges[b].low <= 0 && ranges[b].high >= 0;
    case Op::kNeg:
      return true;
    case Op::kMul:
      if (const auto square = AsScaledSquare(graph, node)) return may_have_sign_bit(square->first);
      return may_have_sign_bit(a) || may_have_sign_bit(b);
    case Op::kMin:
    case Op::kMax:
    case Op::kClamp:
    case Op::kSqrt:
      return std::ranges::any_of(node.operands(), may_be_minus_zero);
    case Op::kWhere:
      return may_be_minus_zero(b) || may_be_minus_zero(c);
    case Op::kPow:
      return may_have_sign_bit(a) && !IsNeverOdd(ranges[b]);
    case Op::kMod:
    case Op::kWrap:
    case Op::kSin:
    case Op::kTan:
    case Op::kRowProduct:
    case Op::kColumnProduct:
      return true;
    case Op::kLookup:
    case Op::kInterp:  // arrays hold no -0
      return false;
    default:
      return Describe(node.op).range.low < 0 &&
             std::ranges::any_of(node.operands(), may_have_sign_bit);
  }
}

Interval RangeOf(const Graph& graph, const Node& node, const std::vector<Interval>& ranges) {
  const auto operand = [&](int i) { return i < node.arity ? ranges[node.slots[i]] : Interval{}; };
  const Interval a = operand(0);
  const Interval b = operand(1);
  const Interval c = operand(2);
  const Operation& operation = Describe(node.op);
  const auto increasing = [&](Interval x, Interval y = {}) {
    return Interval{operation.apply(x.low, y.low, 0), operation.apply(x.high, y.high, 0)};
  };
  const auto is_point = [&](NodeId id) {
    return ranges[id].low == ranges[id].high &&
           (ranges[id].low != 0 || !std::signbit(ranges[id].low));
  };
  if (operation.apply != nullptr && std::ranges::all_of(node.operands(), is_point)) {
    const double value = operation.apply(a.low, b.low, c.low);
    return {value, value};
  }

  switch (node.op) {
    case Op::kConstant:
      return {node.value, node.value};
    case Op::kAdd:
      return increasing(a, b);
    case Op::kSub:
      return {a.low - b.high, a.high - b.low};
    case Op::kNeg:
      return {-a.high, -a.low};
    case Op::kMul:
      if (const auto square = AsScaledSquare(graph, node)) {
        const Interval size = Magnitude(ranges[square->second]);
        return Product(ranges[square->first], Product(size, size));
      }
      return Product(a, b);
    case Op::kDiv:
      return Quotient(a, b);
    case Op::kPow:
      return !std::signbit(a.low) || IsNeverOdd(b) ? Interval{0, kInfinity} : Interval{};
    case Op::kSquare:
    case Op::kAbs:
      return increasing(Magnitude(a));
    case Op::kHypot:
      return increasing(Magnitude(a), Magnitude(b));
    case Op::kAsin:
    case Op::kAtan:
    case Op::kTanh:
    case Op::kExp:
    case Op::kLog:
    case Op::kSqrt:
    case Op::kSign:
    case Op::kFloor:
    case Op::kSinh:
    case Op::kCeil:
    case Op::kRound:
    case Op::kSigmoid:
    case Op::kSoftplus:
    case Op::kErf:
      return increasing(a);
    case Op::kMin:
      return Least(a, b);
    case Op::kMax:
      return Greatest(a, b);
    case Op::kClamp:
      return Least(Greatest(a, b), c);
    case Op::kMod:
      return Hull(b, {0, 0});
    case Op::kWhere:
      if (a.low > 0 || a.high < 0) return b;
      return a.low == a.high ? c : Hull(b, c);
    default:
      return {};
  }
}

Interval RangeOfEntry(const Array& array, const Node& node, const std::vector<Interval>& ranges) {
  const Interval row = ranges[node.slots[0]];
  const Interval column = ranges[node.slots[1]];
  if (row.low != row.high || column.low != column.high) return {array.least(), array.greatest()};
  const double entry = array.Between(row.low, column.low);
  return {entry, entry};
}

}  // namespace

void PropagateRanges(const Graph& graph, std::span<const NodeId> nodes,
                     const Surroundings& surroundings, std::vector<Interval>& ranges) {
  std::vector<bool> minus_zero(graph.size());
  for (const NodeId id : nodes) {
    const Node& node = graph[id];
    Interval& range = ranges[id];
    if (node.op == Op::kInput) {
      minus_zero[id] = std::signbit(range.low) && range.high >= 0;
      continue;
    }
    // fmax and fmin pass over a bound that came out as NaN.
    const bool reads_entry = node.op == Op::kLookup || node.op == Op::kInterp;
    const Interval found = reads_entry
                               ? RangeOfEntry(*surroundings.arrays[node.index], node, ranges)
                               : RangeOf(graph, node, ranges);
    const Interval always = Describe(node.op).range;
    range = {std::fmax(found.low, always.low), std::fmin(found.high, always.high)};
    minus_zero[id] =
        range.low <= 0 && range.high >= 0 && MayBeMinusZero(graph, node, ranges, minus_zero);
    if (range.low == 0) range.low = minus_zero[id] ? -0.0 : 0.0;
  }
}

}  // namespace feint
