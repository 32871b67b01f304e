#include "core/expression/evaluator.h"

#include <cmath>

#include "core/work/work.h"

namespace feint {
namespace {

// For counting work: a product does this many multiply-adds in the time of one instruction.
constexpr size_t kMultiplyAddsPerOperation = 4;

}  // namespace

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
  CountWork(kScalarTerm * nodes.size());
  list_ = kNoNode;
  for (const NodeId id : nodes) {
    const Node& node = (*graph_)[id];
    if (node.arity == 0) {
      if (node.op == Op::kConstant) values_[id] = node.value;
      continue;
    }
    const double a = values_[node.slots[0]];
    const double b = node.arity > 1 ? values_[node.slots[1]] : 0;
    const double c = node.arity > 2 ? values_[node.slots[2]] : 0;
    const Operation& operation = operations[static_cast<size_t>(node.op)];
    if (operation.apply != nullptr) {
      values_[id] = operation.apply(a, b, c);
    } else {
      values_[id] = operation.subject == Subject::kArray ? ReadArray(node) : Query(node);
    }
  }
}

double Evaluator::ReadArray(const Node& node) {
  if (node.op == Op::kList) return 0;
  const Array& array = *surroundings_->arrays[node.index];
  if (node.op == Op::kRows) return array.rows();
  const auto [a, b, c, unused] = node.slots;
  if (node.op == Op::kLookup) return array.At(values_[a], values_[b]);
  if (node.op == Op::kInterp) return array.Between(values_[a], values_[b]);

  if (list_ != a) {
    list_ = a;
    items_ = Get(graph_->Items(list_));
  }
  const auto [weights, stride] =
      array.Line<double>(node.op == Op::kRowProduct, static_cast<int>(values_[b]));
  CountWork(kScalarTerm * items_.size() / kMultiplyAddsPerOperation);
  // Several sums, so that no addition waits for the one before it.
  std::array<double, 4> sums = {};
  size_t i = 0;
  for (; i + 4 <= items_.size(); i += 4) {
    sums[0] += weights[i * stride] * items_[i];
    sums[1] += weights[(i + 1) * stride] * items_[i + 1];
    sums[2] += weights[(i + 2) * stride] * items_[i + 2];
    sums[3] += weights[(i + 3) * stride] * items_[i + 3];
  }
  for (; i < items_.size(); ++i) sums[0] += weights[i * stride] * items_[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double Evaluator::Query(const Node& node) const {
  std::array<double, 4> in = {};
  for (int i = 0; i < node.arity; ++i) in[i] = values_[node.slots[i]];
  // Operands must be finite, except that advance()'s tolerance and rejoin()'s distance ahead may be
  // infinite.
  int unbounded = -1;
  if (node.op == Op::kAdvance) unbounded = 3;
  if (node.op == Op::kRejoin) unbounded = 1;
  for (int i = 0; i < node.arity; ++i) {
    if (i == unbounded ? std::isnan(in[i]) : !std::isfinite(in[i])) return kNaN;
  }
  const Point point{in[0], in[1]};
  const Surroundings& world = *surroundings_;
  const auto region = [&]() -> const Region& { return *world.regions[node.index]; };
  const auto route = [&]() -> const Route& { return *world.routes[node.index]; };
  const auto map = [&]() -> const OccupancyMap& { return *world.maps[node.index]; };
  const auto clearance = [&](const auto& distance) {
    const auto body = node.others.region;
    if (body < 0) return distance(point);
    return world.bodies[body] ? world.bodies[body]->Clearance(point, in[2], distance) : kNaN;
  };
  switch (node.op) {
    case Op::kInside:
      return region().Contains(point, in[2]) ? 1 : 0;
    case Op::kRegionDistance:
      return region().Distance(point, in[2]);
    case Op::kRouteDistance:
      return route().NearestTo(point).distance;
    case Op::kProgress:
      return route().NearestTo(point).progress;
    case Op::kMapDistance:
      return map().Distance(point);
    case Op::kOccupancy:
      return map().Occupancy(point);
    case Op::kRegionClearance:
      return clearance([&](Point at) { return region().SignedDistance(at, in[3]); });
    case Op::kMapClearance:
      return clearance([&](Point at) { return map().SignedDistance(at); });
    case Op::kAdvance:
      return route().arcs().Advance(in[0], {in[1], in[2]}, in[3]);
    case Op::kRouteLength:
      return route().arcs().length();
    case Op::kRouteX:
      return route().arcs().At(in[0]).x;
    case Op::kRouteY:
      return route().arcs().At(in[0]).y;
    case Op::kRouteHeading:
      return route().arcs().Heading(in[0]);
    case Op::kTravel:
      return node.index < std::ssize(world.travel_fields) && world.travel_fields[node.index]
                 ? world.travel_fields[node.index]->At(point)
                 : kNaN;
    case Op::kRejoin:
      return ObstaclesOf(node.others, world).Rejoin(route().arcs(), in[0], in[1], in[2]);
    default:
      return kNaN;
  }
}

StillObstacles ObstaclesOf(OtherSubjects subjects, const Surroundings& surroundings) {
  return {subjects.map < 0 ? nullptr : surroundings.maps[subjects.map].get(),
          subjects.region < 0 ? nullptr : surroundings.regions[subjects.region].get()};
}

size_t QuerySize(Op op, int subject, OtherSubjects others, const Surroundings& surroundings) {
  constexpr size_t kTableLookupSize = 8;  // a few gathers
  const auto discs = [&] {
    const Body* body = others.region < 0 ? nullptr : surroundings.bodies[others.region].get();
    return body == nullptr ? 1 : body->discs().size();
  };
  switch (op) {
    case Op::kInside:
    case Op::kRegionDistance:
      return surroundings.regions[subject]->size();
    case Op::kRouteDistance:
    case Op::kProgress:
    case Op::kAdvance:
      return surroundings.routes[subject]->size();
    case Op::kRegionClearance:
      return discs() * surroundings.regions[subject]->size();
    case Op::kMapClearance:
      return discs() * kTableLookupSize;
    case Op::kRouteX:
    case Op::kRouteY:
    case Op::kRouteHeading:
    case Op::kTravel:
      return kTableLookupSize;
    case Op::kRowProduct:
      return surroundings.arrays[subject]->columns() / kMultiplyAddsPerOperation;
    case Op::kColumnProduct:
      return surroundings.arrays[subject]->rows() / kMultiplyAddsPerOperation;
    default:
      return 0;
  }
}

}  // namespace feint
