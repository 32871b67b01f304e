#include "core/expression/ranges.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

Range Hull(Range a, Range b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }
Range Least(Range a, Range b) { return {std::min(a.low, b.low), std::min(a.high, b.high)}; }
Range Greatest(Range a, Range b) { return {std::max(a.low, b.low), std::max(a.high, b.high)}; }

Range Magnitude(Range a) {
  return {std::max({a.low, -a.high, 0.0}), std::max(std::abs(a.low), std::abs(a.high))};
}

Range Product(Range a, Range b) {
  // Where 0 × inf arises the product is NaN, and its neighbours are covered by other corners.
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] = std::minmax(
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return {low, high};
}

// A range that starts at 0 counts as positive, so that 1 / distance(...) is a cost.
Range Quotient(Range a, Range b) {
  if (b.low >= 0) return Product(a, {1 / std::abs(b.high), 1 / std::abs(b.low)});
  if (b.high < 0) return Product(a, {1 / b.high, 1 / b.low});
  return {};
}

Range Bounds(const Graph& graph, const Node& node, const std::vector<Range>& ranges) {
  const auto operand = [&](int i) { return i < node.arity ? ranges[node.slots[i]] : Range{}; };
  const Range a = operand(0);
  const Range b = operand(1);
  const Range c = operand(2);
  const Operation& operation = Describe(node.op);
  const auto increasing = [&](Range x, Range y = {}) {
    return Range{operation.apply(x.low, y.low, 0), operation.apply(x.high, y.high, 0)};
  };
  const auto is_point = [&](NodeId id) { return ranges[id].low == ranges[id].high; };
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
      // (w × x) × x is how "w * x * x" parses.
      for (int side = 0; side < 2; ++side) {
        const Node& inner = graph[node.slots[side]];
        const NodeId x = node.slots[1 - side];
        if (inner.op != Op::kMul || (inner.slots[0] != x && inner.slots[1] != x)) continue;
        const Range size = Magnitude(ranges[x]);
        return Product(ranges[inner.slots[inner.slots[0] == x ? 1 : 0]], Product(size, size));
      }
      return Product(a, b);
    case Op::kDiv:
      return Quotient(a, b);
    case Op::kPow: {
      const bool never_negative = b.low == b.high && std::abs(std::fmod(b.low, 2)) != 1;
      return a.low >= 0 || never_negative ? Range{0, kInfinity} : Range{};
    }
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

}  // namespace

void PropagateRanges(const Graph& graph, std::span<const NodeId> nodes,
                     std::vector<Range>& ranges) {
  for (const NodeId id : nodes) {
    const Node& node = graph[id];
    if (node.op == Op::kInput) continue;
    // fmax and fmin pass over a bound that came out as NaN.
    const Range found = Bounds(graph, node, ranges);
    const Range always = Describe(node.op).range;
    ranges[id] = {std::fmax(found.low, always.low), std::fmin(found.high, always.high)};
  }
}

}  // namespace feint
