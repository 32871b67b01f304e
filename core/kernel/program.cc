#include "core/kernel/program.h"

#include <algorithm>
#include <map>
#include <string_view>

#include "core/expression/evaluator.h"
#include "core/kernel/generated/machine_code.h"
#include "core/kernel/generated/trace.h"
#include "core/kernel/statements.h"

namespace feint {
namespace {

// Chooses the instructions.
class Selector {
 public:
  Selector(const Graph& graph, const Program::Signature& signature)
      : graph_(graph),
        needed_(graph.Needed(signature.outputs)),
        varying_(graph.size()),
        absorbed_(graph.size()),
        uses_(graph.size()) {
    for (const NodeId id : signature.inputs) varying_[id] = true;
    for (const NodeId id : signature.outputs) ++uses_[id];
    for (const NodeId id : needed_) {
      for (const NodeId operand : graph[id].operands()) {
        ++uses_[operand];
        if (varying_[operand]) varying_[id] = true;
      }
    }
  }

  const std::vector<bool>& varying() const { return varying_; }

  std::vector<Statement> Select() {
    // Users come before their operands here, so that they can absorb them.
    std::vector<Statement> statements;
    for (auto id = needed_.rbegin(); id != needed_.rend(); ++id) {
      const Op op = graph_[*id].op;
      if (varying_[*id] && !absorbed_[*id] && op != Op::kInput && op != Op::kList) {
        statements.push_back(Cover(*id));
      }
    }
    std::reverse(statements.begin(), statements.end());
    return PairSinesWithCosines(statements);
  }

 private:
  struct Match {
    Nodes operands;
    Nodes inner;
  };

  Statement Cover(NodeId id) {
    for (size_t i = 0; i < kFusions.size(); ++i) {
      Match match;
      if (!Matches(kFusions[i], 0, id, match)) continue;
      for (const NodeId inner : match.inner) absorbed_[inner] = true;
      return {static_cast<Opcode>(kFirstFusion + i), {id}, match.operands};
    }
    const auto operands = graph_[id].operands();
    return {static_cast<Opcode>(graph_[id].op), {id}, {operands.begin(), operands.end()}};
  }

  // Extends `match` if the node has the shape of the pattern's subtree at `at`.
  bool Matches(std::string_view pattern, size_t at, NodeId id, Match& match) const {
    if (SymbolArity(pattern[at]) == 0) {
      match.operands.push_back(id);
      return pattern[at] == '.' || !varying_[id];
    }
    const Node& node = graph_[id];
    if (node.op != FusedOp(pattern[at]) || !varying_[id] || (at > 0 && uses_[id] > 1)) return false;
    const int orders = node.op == Op::kAdd || node.op == Op::kMul ? 2 : 1;
    for (int first = 0; first < orders; ++first) {
      Match longer = match;
      longer.inner.push_back(id);
      if (Matches(pattern, at + 1, node.slots[first], longer) &&
          (node.arity == 1 ||
           Matches(pattern, SubtreeEnd(pattern, at + 1), node.slots[1 - first], longer))) {
        match = std::move(longer);
        return true;
      }
    }
    return false;
  }

  static std::vector<Statement> PairSinesWithCosines(const std::vector<Statement>& statements) {
    std::vector<Statement> paired;
    std::map<NodeId, size_t> first_use;  // of an angle
    for (const Statement& statement : statements) {
      const bool sine = statement.opcode == static_cast<Opcode>(Op::kSin);
      if (sine || statement.opcode == static_cast<Opcode>(Op::kCos)) {
        const auto [entry, added] = first_use.try_emplace(statement.operands[0], paired.size());
        if (!added) {
          Statement& both = paired[entry->second];
          both.opcode = kSinCos;
          both.results.insert(sine ? both.results.begin() : both.results.end(),
                              statement.results[0]);
          continue;
        }
      }
      paired.push_back(statement);
    }
    return paired;
  }

  const Graph& graph_;
  const Nodes needed_;
  std::vector<bool> varying_;
  std::vector<bool> absorbed_;
  std::vector<int> uses_;
};

// Generated code keeps its values in registers from one call of a routine to the next. So the calls
// go in as few groups as can be, and all else goes just before the group that first needs it.
void GroupCalls(std::vector<Statement>& statements, size_t nodes) {
  const auto is_call = [](const Statement& statement) {
    return !generated_code::CanTrace(statement.opcode, Precision::kFloat);
  };
  // Calls have odd turns, and the rest even ones.
  std::vector<int> turns(nodes);
  int last = 0;
  for (const Statement& statement : statements) {
    int turn = 0;
    for (const NodeId id : statement.operands) turn = std::max(turn, turns[id]);
    turn += turn % 2 + (is_call(statement) ? 1 : 0);
    for (const NodeId id : statement.results) turns[id] = turn;
    last = std::max(last, turn + turn % 2);
  }
  std::vector<int> latest(nodes, last);
  for (auto statement = statements.rbegin(); statement != statements.rend(); ++statement) {
    int& turn = turns[statement->results[0]];
    if (!is_call(*statement))
      turn = std::min(latest[statement->results.front()], latest[statement->results.back()]);
    for (const NodeId id : statement->operands) latest[id] = std::min(latest[id], turn - turn % 2);
  }
  std::ranges::stable_sort(statements, {},
                           [&](const Statement& statement) { return turns[statement.results[0]]; });
}

// Gives each value a register, and takes it back after the value's last use. Fills in the program's
// `registers` and returns the register of every node.
std::vector<Slot> Allocate(const std::vector<Statement>& statements, const Nodes& inputs,
                           const Nodes& kept, size_t nodes, Program& program) {
  std::vector<int> uses(nodes);
  for (const NodeId id : kept) ++uses[id];
  for (const Statement& statement : statements) {
    for (const NodeId id : statement.operands) ++uses[id];
  }
  std::vector<Slot> slots(nodes, -1);
  std::vector<Slot> free;
  Slot next = 0;
  for (const NodeId id : inputs) {
    slots[id] = next++;
    if (uses[id] == 0) free.push_back(slots[id]);
  }
  for (const Statement& statement : statements) {
    for (const NodeId id : statement.operands) {
      if (--uses[id] == 0 && slots[id] >= 0) free.push_back(slots[id]);
    }
    for (const NodeId id : statement.results) {
      if (free.empty()) free.push_back(next++);
      slots[id] = free.back();
      free.pop_back();
    }
  }
  program.registers = next;
  return slots;
}

// Lists the operands that have no register as scalars, and gives them their slots.
void PlaceScalars(const Graph& graph, const std::vector<Statement>& statements,
                  std::vector<Slot>& slots, Program& program) {
  const auto timed = [&](NodeId id) { return (graph[id].dependence & kOnTime) != 0; };
  for (const Statement& statement : statements) {
    for (const NodeId id : statement.operands) {
      if (slots[id] >= 0) continue;
      slots[id] = 0;
      (timed(id) ? program.timed_scalars : program.fixed_scalars).push_back(id);
    }
  }
  const Nodes scalars = Join({program.fixed_scalars, program.timed_scalars});
  for (size_t i = 0; i < scalars.size(); ++i) slots[scalars[i]] = program.registers + i;
  program.setup = graph.Needed(scalars);
  std::ranges::copy_if(program.setup, std::back_inserter(program.tick), timed);
}

Product PlaceProduct(const Statement& statement, const std::vector<Slot>& slots, size_t registers) {
  Product product{.layers = statement.layers};
  Nodes operands = statement.operands;
  for (auto layer = product.layers.rbegin(); layer != product.layers.rend(); ++layer) {
    for (auto bias = layer->biases.rbegin(); bias != layer->biases.rend();
         ++bias, operands.pop_back())
      *bias = slots[operands.back()];
  }
  for (const NodeId id : operands)
    product.inputs.push_back({slots[id], slots[id] < static_cast<Slot>(registers)});
  for (const NodeId id : statement.results) product.outputs.push_back(slots[id]);
  return product;
}

}  // namespace

Program Program::Compile(const Graph& graph, const Signature& signature) {
  Selector selector(graph, signature);
  std::vector<Statement> statements =
      MergeProducts(graph, selector.varying(), signature.outputs, selector.Select());

  // An output that is scalar or repeated is copied, under a node id past the graph's own.
  Nodes outputs;
  size_t nodes = graph.size();
  for (NodeId id : signature.outputs) {
    if (!selector.varying()[id] || std::ranges::count(outputs, id) > 0) {
      const auto copy = static_cast<NodeId>(nodes++);
      statements.push_back({kCopy, {copy}, {id}});
      id = copy;
    }
    outputs.push_back(id);
  }

  GroupCalls(statements, nodes);

  Program program;
  program.machine_code = std::make_shared<generated_code::MachineCodeCache>();
  const Nodes kept(signature.inputs.begin(), signature.inputs.begin() + signature.kept_inputs);
  std::vector<Slot> slots =
      Allocate(statements, signature.inputs, Join({kept, outputs}), nodes, program);
  PlaceScalars(graph, statements, slots, program);

  for (const NodeId id : outputs) program.outputs.push_back(slots[id]);
  for (const Statement& statement : statements) {
    const auto& [opcode, results, operands, layers] = statement;
    Instruction& instruction = program.instructions.emplace_back();
    instruction.opcode = opcode;
    if (opcode < kCopy) {
      instruction.subject = graph[results[0]].index;
      instruction.others = graph[results[0]].others;
    }
    if (!layers.empty()) {
      instruction.in[0] = static_cast<Slot>(program.products.size());
      program.products.push_back(PlaceProduct(statement, slots, program.registers));
      continue;
    }
    instruction.out = slots[results.front()];
    instruction.second_out = slots[results.back()];
    for (size_t i = 0; i < operands.size(); ++i) {
      instruction.in[i] = slots[operands[i]];
      if (instruction.in[i] < static_cast<Slot>(program.registers)) instruction.varying |= 1U << i;
    }
  }
  return program;
}

double Program::OperationCount(const Surroundings& surroundings) const {
  size_t total = instructions.size();
  for (const Instruction& instruction : instructions) {
    if (instruction.opcode >= kCopy) continue;
    const auto op = static_cast<Op>(instruction.opcode);
    if (!IsProduct(op))
      total += QuerySize(op, instruction.subject, instruction.others, surroundings);
  }
  for (const Product& product : products) {
    for (const Product::Layer& layer : product.layers) {
      const Op op = layer.by_row ? Op::kRowProduct : Op::kColumnProduct;
      total += layer.lines.size() * (1 + QuerySize(op, layer.array, {}, surroundings));
    }
  }
  return static_cast<double>(total);
}

}  // namespace feint
