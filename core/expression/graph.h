#ifndef FEINT_CORE_EXPRESSION_GRAPH_H_
#define FEINT_CORE_EXPRESSION_GRAPH_H_

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "core/expression/operations.h"

namespace feint {

using NodeId = int32_t;
using Nodes = std::vector<NodeId>;
inline constexpr NodeId kNoNode = -1;

// The kinds of input that a value depends on, as a set of bits.
using Dependence = uint8_t;
inline constexpr Dependence kOnCall = 1;  // parameters and surroundings
inline constexpr Dependence kOnTime = 2;
inline constexpr Dependence kOnState = 4;
inline constexpr Dependence kOnControl = 8;
inline constexpr Dependence kOnDisturbance = 16;
inline constexpr Dependence kOnNoise = 32;
inline constexpr Dependence kOnMemory = 64;  // which also counts as state
inline constexpr Dependence kOnStart = 128;  // what is fixed when a call starts, as by at_start()

// What is the same for all the paths of a call.
inline constexpr Dependence kShared = kOnCall | kOnTime | kOnStart;

// What a query reads besides its subject, as indices in the Surroundings, or -1.
struct OtherSubjects {
  auto operator<=>(const OtherSubjects&) const = default;  // NOLINT(modernize-use-nullptr)

  int8_t region = -1;  // for a clearance, the body
  int8_t map = -1;
};

using Operands = std::array<NodeId, 4>;

struct Node {
  std::span<const NodeId> operands() const { return std::span(slots).first(arity); }

  Op op = Op::kConstant;
  uint8_t arity = 0;
  Dependence dependence = 0;
  OtherSubjects others;
  Operands slots = {kNoNode, kNoNode, kNoNode, kNoNode};
  int index = 0;     // of an input's name, or of a query's subject in the Surroundings
  double value = 0;  // of a constant
};

// Expressions as one directed acyclic graph. Building it folds constants and stores equal terms
// once, but never reorders arithmetic or drops a NaN. Operands have lower ids than their users, so
// a loop over ids is a topological walk.
class Graph {
 public:
  using Replacements = std::vector<std::pair<NodeId, NodeId>>;

  NodeId Constant(double value);
  NodeId Input(std::string name, Dependence dependence);
  NodeId Apply(Op op, NodeId a, NodeId b = kNoNode, NodeId c = kNoNode);
  // Operands past the operation's arity are ignored.
  NodeId Query(Op op, int subject, Operands operands, OtherSubjects others = {});

  NodeId Add(NodeId a, NodeId b) { return Apply(Op::kAdd, a, b); }
  NodeId Sub(NodeId a, NodeId b) { return Apply(Op::kSub, a, b); }
  NodeId Mul(NodeId a, NodeId b) { return Apply(Op::kMul, a, b); }
  NodeId Div(NodeId a, NodeId b) { return Apply(Op::kDiv, a, b); }

  // ((first op second) op third) ..., for one or more operands.
  NodeId Fold(Op op, std::span<const NodeId> operands);

  // List packs one or more values into one node, to be the vector of a product. Items unpacks it.
  NodeId List(std::span<const NodeId> items);
  Nodes Items(NodeId list) const;

  // The roots, with the first node of each pair replaced by the second.
  Nodes Substitute(const Nodes& roots, const Replacements& replacements);
  NodeId Substitute(NodeId root, const Replacements& replacements);

  // Rewrites x / s as x × (1 / s) wherever all paths share s, looking down from `root` through
  // sums, differences and products. That is faster but rounds differently: 49 / 49 may no longer be
  // 1.
  NodeId InvertDivisors(NodeId root);

  // The roots and all that they use, in order of id. A root may be kNoNode.
  Nodes Needed(const Nodes& roots) const;

  const Node& operator[](NodeId id) const { return nodes_[id]; }
  size_t size() const { return nodes_.size(); }
  std::optional<double> AsConstant(NodeId id) const;
  const std::string& InputName(NodeId id) const { return names_[nodes_[id].index]; }

  // A node as a formula, for messages. Deep operands are elided.
  std::string Print(NodeId id, int depth = 3) const;

 private:
  // Returns the id of an equal node, which it adds if there is none.
  NodeId Intern(Node node);

  // These two return a simpler form of the operation, or kNoNode if they know none. A small whole
  // power becomes squares and products.
  NodeId Simplify(Op op, NodeId a, NodeId b, NodeId c);
  NodeId SimplifyPower(NodeId base, double exponent);

  bool IsSumOfSquares(NodeId id) const;

  std::vector<Node> nodes_;
  std::vector<std::string> names_;
  std::map<std::tuple<Op, Operands, int, OtherSubjects, uint64_t>, NodeId> known_;
};

// Pairs each input with its replacement.
Graph::Replacements Pair(const Nodes& inputs, const Nodes& values);

// The lists, one after another.
Nodes Join(std::initializer_list<Nodes> lists);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_GRAPH_H_
