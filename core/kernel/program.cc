#include "core/kernel/program.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>

#include "core/expression/evaluator.h"
#include "core/kernel/generated/machine_code.h"
#include "core/kernel/generated/trace.h"
#include "core/kernel/statements.h"

namespace feint {
namespace {

// Chooses an instruction for each needed node that varies between paths. A node that matches a
// pattern of kFusions absorbs the operands that nothing else uses.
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
        statements.push_back(SelectStatement(*id));
      }
    }
    std::reverse(statements.begin(), statements.end());
    return MergePairs(statements);
  }

 private:
  struct Match {
    Nodes operands;
    Nodes inner;
  };

  Statement SelectStatement(NodeId id) {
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
      return true;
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

  // The sine and cosine of one angle share most of their work, and so do the x and y of one point
  // of a route. Each pair becomes one statement with two results, in that order.
  std::vector<Statement> MergePairs(const std::vector<Statement>& statements) const {
    constexpr int kOfAngle = -1;
    std::vector<Statement> merged;
    std::map<std::pair<NodeId, int>, size_t> first_use;  // by operand, and route or kOfAngle
    for (const Statement& statement : statements) {
      const auto op = static_cast<Op>(statement.opcode);
      const bool of_angle = op == Op::kSin || op == Op::kCos;
      if (of_angle || op == Op::kRouteX || op == Op::kRouteY) {
        const auto [entry, added] = first_use.try_emplace(
            {statement.operands[0], of_angle ? kOfAngle : graph_[statement.results[0]].index},
            merged.size());
        if (!added) {
          Statement& both = merged[entry->second];
          both.opcode = of_angle ? kSinCos : static_cast<Opcode>(Op::kRouteX);
          const bool is_first = op == Op::kSin || op == Op::kRouteX;
          both.results.insert(is_first ? both.results.begin() : both.results.end(),
                              statement.results[0]);
          continue;
        }
      }
      merged.push_back(statement);
    }
    return merged;
  }

  const Graph& graph_;
  const Nodes needed_;
  std::vector<bool> varying_;
  std::vector<bool> absorbed_;
  std::vector<int> uses_;
};

// Reorders the statements so that the calls of the interpreter's routines fall into as few groups
// as possible. Generated code is one loop between two groups, and must store its values at the end
// of each loop. Every other statement goes just before the group that first needs it.
void GroupCalls(std::vector<Statement>& statements, size_t nodes) {
  const auto is_call = [](const Statement& statement) {
    return !generated_code::CanTrace(statement.opcode, Precision::kFloat);
  };
  // Calls go in odd phases and the rest in even ones. First, each statement takes the earliest
  // phase that its operands allow.
  std::vector<int> phases(nodes);
  int last = 0;
  for (const Statement& statement : statements) {
    int phase = 0;
    for (const NodeId id : statement.operands) phase = std::max(phase, phases[id]);
    phase += phase % 2 + (is_call(statement) ? 1 : 0);
    for (const NodeId id : statement.results) phases[id] = phase;
    last = std::max(last, phase + phase % 2);
  }
  // Then each statement that is not a call moves to the latest phase that its users allow.
  std::vector<int> latest(nodes, last);
  for (auto statement = statements.rbegin(); statement != statements.rend(); ++statement) {
    int& phase = phases[statement->results[0]];
    if (!is_call(*statement))
      phase = std::min(latest[statement->results.front()], latest[statement->results.back()]);
    for (const NodeId id : statement->operands)
      latest[id] = std::min(latest[id], phase - phase % 2);
  }
  std::ranges::stable_sort(
      statements, {}, [&](const Statement& statement) { return phases[statement.results[0]]; });
}

// Gives each value a register, and takes it back after the value's last use. Fills in the program's
// `registers` and returns the register of every node.
std::vector<Slot> AllocateRegisters(const std::vector<Statement>& statements, const Nodes& inputs,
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
      slots[id] = 0;  // marks it as listed; its real slot is set below
      (timed(id) ? program.timed_scalars : program.fixed_scalars).push_back(id);
    }
  }
  const Nodes scalars = Join({program.fixed_scalars, program.timed_scalars});
  for (size_t i = 0; i < scalars.size(); ++i) slots[scalars[i]] = program.registers + i;
  program.setup = graph.Needed(scalars);
  std::ranges::copy_if(program.setup, std::back_inserter(program.per_step), timed);
}

Product PlaceProduct(const Statement& statement, const std::vector<Slot>& slots, size_t registers) {
  Product product{.layers = statement.layers};
  // The biases are the last operands, so they are taken from the back. The inputs are what is left.
  Nodes operands = statement.operands;
  for (auto layer = product.layers.rbegin(); layer != product.layers.rend(); ++layer) {
    for (auto bias = layer->biases.rbegin(); bias != layer->biases.rend(); ++bias) {
      *bias = slots[operands.back()];
      operands.pop_back();
    }
  }
  for (const NodeId id : operands)
    product.inputs.push_back({slots[id], slots[id] < static_cast<Slot>(registers)});
  for (const NodeId id : statement.results) product.outputs.push_back(slots[id]);
  return product;
}

void ListSpecialInstructions(Program& program) {
  for (size_t i = 0; i < program.instructions.size(); ++i) {
    const Instruction& instruction = program.instructions[i];
    if (instruction.opcode >= kCopy) continue;
    const auto op = static_cast<Op>(instruction.opcode);
    if (Describe(op).subject != Subject::kNone && !IsProduct(op)) program.queries.push_back(i);
    if (op == Op::kInside || op == Op::kRegionDistance || op == Op::kRegionClearance)
      program.region_queries.push_back(i);
    if (op == Op::kWhere && (instruction.varying & 1) == 0 &&
        instruction.in[0] - program.registers < program.fixed_scalars.size())
      program.fixed_wheres.push_back(i);
  }
}

}  // namespace

std::span<const Body::Disc> DiscsOf(const Instruction& instruction,
                                    const Surroundings& surroundings) {
  static constexpr Body::Disc kPoint = {0, 0, 0};
  const auto body = instruction.others.region;
  return body < 0 ? std::span(&kPoint, 1) : std::span(surroundings.bodies[body]->discs());
}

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
  program.noise = signature.noise;
  program.first_noise = static_cast<Slot>(signature.inputs.size() - signature.noise.size());
  const Nodes kept(signature.inputs.begin(), signature.inputs.begin() + signature.kept_inputs);
  std::vector<Slot> slots =
      AllocateRegisters(statements, signature.inputs, Join({kept, outputs}), nodes, program);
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
  ListSpecialInstructions(program);
  return program;
}

double Program::OperationCount(const Surroundings& surroundings) const {
  // An operation is a unit of time, and generated code takes less than one for an instruction.
  constexpr double kOperationsPerInstruction = 0.6;
  size_t total = 0;
  for (const size_t i : queries) {
    const Instruction& query = instructions[i];
    total += QuerySize(static_cast<Op>(query.opcode), query.subject, query.others, surroundings);
  }
  for (const Product& product : products) {
    for (const Product::Layer& layer : product.layers) {
      const Op op = layer.by_row ? Op::kRowProduct : Op::kColumnProduct;
      total += layer.lines.size() * (1 + QuerySize(op, layer.array, {}, surroundings));
    }
  }
  return std::ceil(kOperationsPerInstruction * static_cast<double>(instructions.size())) +
         static_cast<double>(total);
}

}  // namespace feint
