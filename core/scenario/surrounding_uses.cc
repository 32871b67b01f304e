#include "core/scenario/surrounding_uses.h"

#include <algorithm>

#include "core/errors/messages.h"

namespace feint {
namespace {

void MarkObstacles(OtherSubjects obstacles, bool hashed, SurroundingNames& names) {
  if (obstacles.map >= 0) names.map_uses[obstacles.map].clearance = true;
  if (obstacles.region >= 0) names.region_uses[obstacles.region].hashed |= hashed;
}

// The routes that the memory's next value is computed from, by way of other memory too. One that
// only a held value reads does not count: what is held is computed afresh for every call.
std::vector<int> RoutesOfMemory(const CompiledScenario& scenario, size_t index) {
  Nodes roots = {scenario.initial_memory.roots[index], scenario.next_memory.roots[index]};
  Nodes needed;
  for (size_t known = 0; known < roots.size();) {
    known = roots.size();
    needed = scenario.graph.Needed(roots);
    for (size_t i = 0; i < scenario.memory.size(); ++i) {
      const NodeId next = scenario.next_memory.roots[i];
      if (std::ranges::binary_search(needed, scenario.memory[i]) &&
          !std::ranges::binary_search(needed, next)) {
        roots.push_back(next);
      }
    }
  }
  std::vector<int> routes;
  for (const NodeId id : needed) {
    const Node& node = scenario.graph[id];
    if (Describe(node.op).subject == Subject::kRoute &&
        std::ranges::count(routes, node.index) == 0) {
      routes.push_back(node.index);
    }
  }
  return routes;
}

// Guesses the pose from the arguments of queries that take two states, possibly with offsets. The
// first such query with a body decides, or else the first of all.
std::optional<PoseStates> GuessPose(const CompiledScenario& scenario) {
  // For each node, the state that it is, give or take an offset; or -1.
  std::vector<int> states(scenario.graph.size(), -1);
  for (size_t i = 0; i < scenario.state.size(); ++i)
    states[scenario.state[i]] = static_cast<int>(i);
  std::optional<PoseStates> pose;
  for (NodeId id = 0; id < std::ssize(states); ++id) {
    const Node& node = scenario.graph[id];
    if (node.arity < 2 || node.op == Op::kRejoin || Describe(node.op).subject == Subject::kArray)
      continue;
    const int x_slot = node.op == Op::kAdvance ? 1 : 0;
    const int x = states[node.slots[x_slot]];
    const int y = states[node.slots[x_slot + 1]];
    if (node.op == Op::kAdd) states[id] = x >= 0 ? x : y;
    if (node.op == Op::kSub) states[id] = x;
    if (Describe(node.op).subject == Subject::kNone || x < 0 || y < 0 || x == y) continue;
    if (node.others.region >= 0) return PoseStates{x, y, states[node.slots[2]], node.others.region};
    if (!pose) pose = PoseStates{x, y};
  }
  return pose;
}

}  // namespace

void FindSurroundingUses(CompiledScenario& scenario) {
  SurroundingNames& names = scenario.surrounding_names;
  names.region_uses.resize(names.regions.size());
  names.map_uses.resize(names.maps.size());
  for (NodeId id = 0; id < std::ssize(scenario.graph); ++id) {
    const Node& node = scenario.graph[id];
    if (node.op == Op::kOccupancy) names.map_uses[node.index].occupancy = true;
    if (node.op == Op::kMapDistance) names.map_uses[node.index].distance = true;
    if (node.op == Op::kMapClearance) names.map_uses[node.index].clearance = true;
    if (node.op == Op::kRegionClearance && node.index >= std::ssize(names.regions))
      names.region_uses[node.index - names.regions.size()].moving_shapes = true;
    if (node.op == Op::kRejoin) {
      MarkObstacles(node.others, /*hashed=*/false, names);
    } else if (node.others.region >= 0) {
      names.region_uses[node.others.region].body = true;
    }
  }
  for (const auto& entry : scenario.call_start) {
    if (const auto* goal = std::get_if<TravelGoal>(&entry))
      MarkObstacles(goal->obstacles, /*hashed=*/true, names);
  }
  for (size_t i = 0; i < scenario.memory.size(); ++i) {
    scenario.memory_routes.push_back(RoutesOfMemory(scenario, i));
  }
}

absl::StatusOr<std::optional<PoseStates>> PoseOf(const CompiledScenario& scenario) {
  const std::optional<PoseStates> guess = GuessPose(scenario);
  const auto& named = scenario.source.plane();
  if (named.empty()) return guess;
  if (named.size() != 2 && named.size() != 3)
    return FieldError("plane", "must name two or three states, as in [x, y, heading]");
  std::vector<int> states;
  for (const std::string& name : named) {
    const Names& known = scenario.state_names;
    const std::string field = Indexed("plane", states.size());
    const auto state = static_cast<int>(std::ranges::find(known, name) - known.begin());
    if (state == std::ssize(known))
      return FieldError(field, Quote(name), " is not a state", Suggestion(name, known));
    if (std::ranges::count(states, state) > 0)
      return FieldError(field, Quote(name), " is repeated");
    states.push_back(state);
  }
  // The body is the region that clearance() places at this pose.
  PoseStates pose{states[0], states[1]};
  if (guess && guess->x == pose.x && guess->y == pose.y) pose = *guess;
  if (states.size() == 3) pose.heading = states[2];
  return pose;
}

}  // namespace feint
