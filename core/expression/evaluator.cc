#include "core/expression/evaluator.h"

#include <cmath>

namespace feint {

Evaluator::Evaluator(const Graph& graph, const Surroundings& surroundings)
    : graph_(&graph), surroundings_(&surroundings), values_(graph.size()) {}

void Evaluator::Set(std::span<const NodeId> inputs, std::span<const double> values) {
  for (size_t i = 0; i < inputs.size(); ++i) values_[inputs[i]] = values[i];
}

std::vector<double> Evaluator::Get(std::span<const NodeId> nodes) const {
  std::vector<double> values;
  values.reserve(nodes.size());
  for (const NodeId id : nodes) values.push_back(values_[id]);
  return values;
}

void Evaluator::Run(std::span<const NodeId> nodes) {
  const std::span<const Operation> operations = Operations();
  for (const NodeId id : nodes) {
    const Node& node = (*graph_)[id];
    if (node.arity == 0) {
      if (node.op == Op::kConstant) values_[id] = node.value;
      continue;
    }
    const double a = values_[node.slots[0]];
    const double b = node.arity > 1 ? values_[node.slots[1]] : 0;
    const double c = node.arity > 2 ? values_[node.slots[2]] : 0;
    const auto apply = operations[static_cast<size_t>(node.op)].apply;
    values_[id] = apply != nullptr ? apply(a, b, c) : Query(node, {a, b}, c);
  }
}

double Evaluator::Query(const Node& node, Point point, double elapsed) const {
  if (!std::isfinite(point.x) || !std::isfinite(point.y)) return kNaN;
  switch (node.op) {
    case Op::kInside:
      return surroundings_->regions[node.index]->Contains(point, elapsed) ? 1 : 0;
    case Op::kRegionDistance:
      return surroundings_->regions[node.index]->Distance(point, elapsed);
    case Op::kRouteDistance:
      return surroundings_->routes[node.index]->NearestTo(point).distance;
    case Op::kProgress:
      return surroundings_->routes[node.index]->NearestTo(point).progress;
    case Op::kMapDistance:
      return surroundings_->maps[node.index]->Distance(point);
    case Op::kOccupancy:
      return surroundings_->maps[node.index]->Occupancy(point);
    default:
      return kNaN;
  }
}

size_t QuerySize(Op op, int subject, const Surroundings& surroundings) {
  if (Describe(op).subject == Subject::kRegion) return surroundings.regions[subject]->size();
  return Describe(op).subject == Subject::kRoute ? surroundings.routes[subject]->size() : 0;
}

}  // namespace feint
