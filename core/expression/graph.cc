#include "core/expression/graph.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace feint {

NodeId Graph::Intern(Node node) {
  node.arity = Describe(node.op).arity;
  for (const NodeId operand : node.operands()) node.dependence |= nodes_[operand].dependence;
  const auto [entry, added] = known_.try_emplace(
      {node.op, node.slots, node.index, node.others, std::bit_cast<uint64_t>(node.value)},
      static_cast<NodeId>(nodes_.size()));
  if (added) nodes_.push_back(node);
  return entry->second;
}

NodeId Graph::Constant(double value) { return Intern({.op = Op::kConstant, .value = value}); }

NodeId Graph::Input(std::string name, Dependence dependence) {
  names_.push_back(std::move(name));
  return Intern(
      {.op = Op::kInput, .dependence = dependence, .index = static_cast<int>(names_.size() - 1)});
}

NodeId Graph::Apply(Op op, NodeId a, NodeId b, NodeId c) {
  const auto known = [&](NodeId id) { return id == kNoNode ? 0.0 : AsConstant(id); };
  if (known(a) && known(b) && known(c)) {
    return Constant(Describe(op).apply(*known(a), *known(b), *known(c)));
  }
  // Operands that commute are sorted, with any constant last, so that a + b and b + a are one node.
  if ((op == Op::kAdd || op == Op::kMul) && (known(a) || (!known(b) && b < a))) std::swap(a, b);
  const NodeId simpler = Simplify(op, a, b, c);
  return simpler != kNoNode ? simpler : Intern({.op = op, .slots = {a, b, c, kNoNode}});
}

NodeId Graph::Query(Op op, int subject, Operands operands, OtherSubjects others) {
  std::fill(operands.begin() + Describe(op).arity, operands.end(), kNoNode);
  return Intern({.op = op,
                 .dependence = op == Op::kTravel ? kOnStart : kOnCall,
                 .others = others,
                 .slots = operands,
                 .index = subject});
}

NodeId Graph::Fold(Op op, std::span<const NodeId> operands) {
  NodeId result = operands[0];
  for (const NodeId operand : operands.subspan(1)) result = Apply(op, result, operand);
  return result;
}

NodeId Graph::List(std::span<const NodeId> items) {
  NodeId list = items[0];
  for (const NodeId item : items.subspan(1)) list = Query(Op::kList, 0, {list, item});
  return list;
}

Nodes Graph::Items(NodeId list) const {
  Nodes items;
  for (; nodes_[list].op == Op::kList; list = nodes_[list].slots[0])
    items.push_back(nodes_[list].slots[1]);
  items.push_back(list);
  std::ranges::reverse(items);
  return items;
}

bool Graph::IsSumOfSquares(NodeId id) const {
  const auto square = [&](NodeId term) { return nodes_[term].op == Op::kSquare; };
  while (nodes_[id].op == Op::kAdd) {
    const auto [a, b, c, unused] = nodes_[id].slots;
    if (!square(a) && !square(b)) return false;
    id = square(a) ? b : a;
  }
  return square(id);
}

NodeId Graph::Simplify(Op op, NodeId a, NodeId b, NodeId c) {
  const double right = b == kNoNode ? kNaN : AsConstant(b).value_or(kNaN);
  switch (op) {
    case Op::kAdd:
    case Op::kSub:
      return right == 0 ? a : kNoNode;
    case Op::kMul:
      if (a == b) return Apply(Op::kSquare, a);
      return right == 1 ? a : kNoNode;
    case Op::kDiv: {
      // x / 2^n equals x × 2^-n exactly, as long as both constants are well within float's range.
      constexpr int kExponentLimit = 100;
      int exponent = 0;
      const bool exact = std::frexp(right, &exponent) == 0.5 && std::abs(exponent) < kExponentLimit;
      return exact ? Mul(a, Constant(1 / right)) : kNoNode;
    }
    case Op::kPow:
      return SimplifyPower(a, right);
    case Op::kNeg:
      return nodes_[a].op == Op::kNeg ? nodes_[a].slots[0] : kNoNode;
    case Op::kSquare:  // so that norm(v)^2 is seen to be quadratic
      return nodes_[a].op == Op::kSqrt && IsSumOfSquares(nodes_[a].slots[0]) ? nodes_[a].slots[0]
                                                                             : kNoNode;
    case Op::kWhere: {
      const double condition = AsConstant(a).value_or(kNaN);
      if (std::isnan(condition)) return kNoNode;
      return condition != 0 ? b : c;
    }
    default:
      return kNoNode;
  }
}

NodeId Graph::SimplifyPower(NodeId base, double exponent) {
  constexpr int kMostExpandedExponent = 16;
  if (exponent == 1) return base;
  if (exponent == 0.5) return Apply(Op::kSqrt, base);
  if (exponent == 0 || exponent != std::floor(exponent) ||
      std::abs(exponent) > kMostExpandedExponent)
    return kNoNode;
  if (exponent < 0) {
    const NodeId power = SimplifyPower(base, -exponent);
    return Div(Constant(1), power);
  }
  const NodeId even = Apply(Op::kSquare, SimplifyPower(base, std::floor(exponent / 2)));
  return std::fmod(exponent, 2) == 0 ? even : Mul(even, base);
}

Nodes Graph::Substitute(const Nodes& roots, const Replacements& replacements) {
  Nodes replaced(size(), kNoNode);
  for (const auto& [input, value] : replacements) replaced[input] = value;
  for (const NodeId id : Needed(roots)) {
    Node node = nodes_[id];
    if (node.arity == 0 && replaced[id] == kNoNode) replaced[id] = id;
    if (replaced[id] != kNoNode) continue;
    for (int i = 0; i < node.arity; ++i) node.slots[i] = replaced[node.slots[i]];
    const auto [a, b, c, unused] = node.slots;
    replaced[id] = Describe(node.op).subject == Subject::kNone
                       ? Apply(node.op, a, b, c)
                       : Query(node.op, node.index, node.slots, node.others);
  }
  Nodes result;
  for (const NodeId root : roots) result.push_back(replaced[root]);
  return result;
}

NodeId Graph::Substitute(NodeId root, const Replacements& replacements) {
  return Substitute(Nodes{root}, replacements)[0];
}

NodeId Graph::InvertDivisors(NodeId root) {
  const auto shared = [&](NodeId id) { return (nodes_[id].dependence & ~kShared) == 0; };
  Nodes replaced(root + 1);
  for (const NodeId id : Needed({root})) {
    const Op op = nodes_[id].op;
    const auto [a, b, c, unused] = nodes_[id].slots;
    replaced[id] = id;
    if (shared(id)) continue;
    if (op == Op::kAdd || op == Op::kSub || op == Op::kMul)
      replaced[id] = Apply(op, replaced[a], replaced[b]);
    if (op == Op::kDiv && shared(b)) replaced[id] = Mul(replaced[a], Div(Constant(1), b));
  }
  return replaced[root];
}

Nodes Graph::Needed(const Nodes& roots) const {
  std::vector<bool> marked(size());
  for (const NodeId root : roots) {
    if (root != kNoNode) marked[root] = true;
  }
  Nodes needed;
  for (auto id = static_cast<NodeId>(size()) - 1; id >= 0; --id) {
    if (!marked[id]) continue;
    needed.push_back(id);
    for (const NodeId operand : nodes_[id].operands()) marked[operand] = true;
  }
  std::reverse(needed.begin(), needed.end());
  return needed;
}

std::optional<double> Graph::AsConstant(NodeId id) const {
  return nodes_[id].op == Op::kConstant ? std::optional(nodes_[id].value) : std::nullopt;
}

std::string Graph::Print(NodeId id, int depth) const {
  const Node& node = nodes_[id];
  if (node.op == Op::kConstant) return absl::StrCat(node.value);
  if (node.op == Op::kInput) return InputName(id);
  if (depth == 0) return "...";

  const Operation& operation = Describe(node.op);
  const bool infix = operation.notation == Notation::kOperator;
  std::vector<std::string> parts;
  for (const NodeId operand : node.operands()) {
    const bool nested = infix && Describe(nodes_[operand].op).notation == Notation::kOperator;
    parts.push_back(absl::StrCat(nested ? "(" : "", Print(operand, depth - 1), nested ? ")" : ""));
  }
  if (operation.subject != Subject::kNone) parts = {"..."};
  if (!infix) return absl::StrCat(operation.name, "(", absl::StrJoin(parts, ", "), ")");
  if (node.arity == 2) return absl::StrCat(parts[0], " ", operation.name, " ", parts[1]);
  if (node.op == Op::kSquare) return absl::StrCat(parts[0], operation.name);
  return absl::StrCat(operation.name, node.op == Op::kNot ? " " : "", parts[0]);
}

Graph::Replacements Pair(const Nodes& inputs, const Nodes& values) {
  Graph::Replacements pairs;
  for (size_t i = 0; i < inputs.size(); ++i) pairs.emplace_back(inputs[i], values[i]);
  return pairs;
}

Nodes Join(std::initializer_list<Nodes> lists) {
  Nodes joined;
  for (const Nodes& list : lists) joined.insert(joined.end(), list.begin(), list.end());
  return joined;
}

}  // namespace feint
