#include "core/kernel/statements.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

namespace feint {
namespace {

// Makes one statement of all the rows, or all the columns, of an array that multiply the same
// vector.
std::vector<Statement> GroupLines(const Graph& graph, std::vector<Statement> statements) {
  std::vector<Statement> grouped;
  std::map<std::tuple<Op, int, NodeId>, size_t> first_use;
  for (Statement& statement : statements) {
    const NodeId id = statement.results[0];
    const Node& node = graph[id];
    if (!IsProduct(node.op)) {
      grouped.push_back(std::move(statement));
      continue;
    }
    const auto [entry, added] =
        first_use.try_emplace({node.op, node.index, node.slots[0]}, grouped.size());
    if (added)
      grouped.push_back({statement.opcode,
                         {},
                         graph.Items(node.slots[0]),
                         {{node.index, node.op == Op::kRowProduct}}});
    grouped[entry->second].results.push_back(id);
    grouped[entry->second].layers[0].lines.push_back(static_cast<int>(graph[node.slots[1]].value));
  }
  return grouped;
}

// Lets each product absorb the biases, activations and further products that follow it. An absorbed
// statement is left with no results.
class LayerBuilder {
 public:
  LayerBuilder(const Graph& graph, const std::vector<bool>& varying, const Nodes& outputs,
               std::vector<Statement>& statements)
      : graph_(graph), varying_(varying), uses_(graph.size()), users_(graph.size()) {
    // An output counts as two uses, so that it is never absorbed.
    for (const NodeId id : outputs) uses_[id] += 2;
    for (Statement& statement : statements) {
      for (const NodeId id : statement.operands) {
        ++uses_[id];
        users_[id] = &statement;
      }
    }
  }

  void Extend(Statement& product) {
    do {
      const auto scalar = [&](NodeId id) { return !varying_[id]; };
      const auto zero = [&](NodeId id) { return graph_.AsConstant(id) == 0.0; };
      const Nodes biases = AbsorbUsers(product, Op::kAdd, scalar);
      product.operands.insert(product.operands.end(), biases.begin(), biases.end());
      Product::Layer& layer = product.layers.back();
      layer.biases.resize(biases.size());
      if (!AbsorbUsers(product, Op::kTanh, [](NodeId) { return true; }).empty()) {
        layer.activation = Product::Activation::kTanh;
      } else if (!AbsorbUsers(product, Op::kMax, zero).empty()) {
        layer.activation = Product::Activation::kRelu;
      }
    } while (AbsorbNextLayer(product));
  }

 private:
  // If each result of the product has one user, which is an `op` whose other operand passes `fits`,
  // absorbs those users and returns their other operands. Otherwise it returns none.
  template <typename Fits>
  Nodes AbsorbUsers(Statement& product, Op op, const Fits& fits) {
    Nodes others;
    for (const NodeId id : product.results) {
      if (uses_[id] != 1 || users_[id]->opcode != static_cast<Opcode>(op)) return {};
      const Nodes& operands = users_[id]->operands;
      const NodeId other = operands[0] == id ? operands.back() : operands[0];
      if (!fits(other)) return {};
      others.push_back(other);
    }
    for (NodeId& id : product.results) id = std::exchange(users_[id]->results, {})[0];
    return others;
  }

  bool AbsorbNextLayer(Statement& product) {
    if (!std::ranges::all_of(product.results, [&](NodeId id) { return uses_[id] == 1; }))
      return false;
    Statement& next = *users_[product.results[0]];
    if (next.layers.empty() || next.operands != product.results) return false;
    product.layers.push_back(next.layers[0]);
    product.results = std::exchange(next.results, {});
    return true;
  }

  const Graph& graph_;
  const std::vector<bool>& varying_;
  std::vector<int> uses_;
  std::vector<Statement*> users_;  // by node: the last statement that uses it
};

}  // namespace

std::vector<Statement> MergeProducts(const Graph& graph, const std::vector<bool>& varying,
                                     const Nodes& outputs, std::vector<Statement> statements) {
  statements = GroupLines(graph, std::move(statements));
  LayerBuilder builder(graph, varying, outputs, statements);
  for (Statement& statement : statements) {
    if (!statement.layers.empty() && !statement.results.empty()) builder.Extend(statement);
  }
  std::erase_if(statements, [](const Statement& statement) { return statement.results.empty(); });
  return statements;
}

}  // namespace feint
