#include "core/expression/queries.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

constexpr size_t kMostTravelGoals = 8;
constexpr double kDefaultCornerTolerance = 0.1;

// One way to call a function. `kinds` has a letter for each argument: n for a number, r for a
// region, w for a route ("way") and m for a map. The last `optional` arguments may be left out.
struct Form {
  absl::string_view name;
  absl::string_view kinds;
  Op op;
  absl::string_view usage;
  size_t optional = 0;
  enum { kPlain, kOfMovingShapes, kHeading } variant = kPlain;
};

constexpr char kTravelUsage[] = "map or region or both, x, y, goal_x, goal_y, margin[, reach]";
constexpr char kRejoinUsage[] = "route, map or region or both, s, ahead, margin";
constexpr char kClearanceUsage[] = "map or region, body, x, y, heading";

constexpr Form kForms[] = {
    {"inside", "rnn", Op::kInside, "region, x, y"},
    {"distance", "rnn", Op::kRegionDistance, "region or route or map, x, y"},
    {"distance", "wnn", Op::kRouteDistance, "region or route or map, x, y"},
    {"distance", "mnn", Op::kMapDistance, "region or route or map, x, y"},
    {"progress", "wnn", Op::kProgress, "route, x, y"},
    {"occupancy", "mnn", Op::kOccupancy, "map, x, y"},
    {"clearance", "rrnnn", Op::kRegionClearance, kClearanceUsage},
    {"clearance", "mrnnn", Op::kMapClearance, kClearanceUsage},
    {"clearance", "rnn", Op::kRegionClearance, "map or region, x, y"},
    {"clearance", "mnn", Op::kMapClearance, "map or region, x, y"},
    {"moving_clearance", "rrnnn", Op::kRegionClearance, "region, body, x, y, heading", 0,
     Form::kOfMovingShapes},
    {"moving_clearance", "rnn", Op::kRegionClearance, "region, x, y", 0, Form::kOfMovingShapes},
    {"advance", "wnnnn", Op::kAdvance, "route, s, x, y[, tolerance]", 1},
    {"length", "w", Op::kRouteLength, "route"},
    {"route_x", "wn", Op::kRouteX, "route, s"},
    {"route_y", "wn", Op::kRouteY, "route, s"},
    {"route_heading", "wn", Op::kRouteHeading, "route, s"},
    {"travel", "mnnnnnn", Op::kTravel, kTravelUsage, 1},
    {"travel", "rnnnnnn", Op::kTravel, kTravelUsage, 1},
    {"travel", "mrnnnnnn", Op::kTravel, kTravelUsage, 1},
    {"travel_heading", "mnnnnnn", Op::kTravel, kTravelUsage, 1, Form::kHeading},
    {"travel_heading", "rnnnnnn", Op::kTravel, kTravelUsage, 1, Form::kHeading},
    {"travel_heading", "mrnnnnnn", Op::kTravel, kTravelUsage, 1, Form::kHeading},
    {"rejoin", "wmnnn", Op::kRejoin, kRejoinUsage},
    {"rejoin", "wrnnn", Op::kRejoin, kRejoinUsage},
    {"rejoin", "wmrnnn", Op::kRejoin, kRejoinUsage},
    {"at_start", "n", Op::kInput, "value"},
};

// The letters of Form::kinds, indexed by Subject.
constexpr char kKindLetters[] = "nrwm";

absl::string_view KindName(char kind) {
  if (kind == 'n') return "number";
  if (kind == 'm') return "map";
  return kind == 'r' ? "region" : "route";
}

absl::Status WrongArguments(absl::string_view name, std::span<const Argument> arguments,
                            const std::string& kinds) {
  std::vector<std::string> usages;
  bool first_fits = kinds.empty();
  for (const Form& form : kForms) {
    if (form.name != name) continue;
    const std::string usage = absl::StrCat(name, "(", form.usage, ")");
    if (std::ranges::count(usages, usage) == 0) usages.push_back(usage);
    first_fits = first_fits || form.kinds[0] == kinds[0];
  }
  const std::string usage = absl::StrJoin(usages, " or ");
  if (!first_fits) {
    return absl::InvalidArgumentError(absl::StrCat(
        kinds[0] == 'n' ? "a number" : Quote(arguments[0].name), " cannot come first in ", usage));
  }
  constexpr size_t kMostKindsShown = 12;
  const auto word = [](std::string* text, char kind) { absl::StrAppend(text, KindName(kind)); };
  return absl::InvalidArgumentError(
      absl::StrCat("expected ", usage, ", not ", name, "(",
                   absl::StrJoin(kinds.substr(0, kMostKindsShown), ", ", word), ")"));
}

// Returns an input that keeps, all through a call, the value that `value` has when the call starts.
absl::StatusOr<NodeId> HoldAtStart(absl::string_view name, NodeId value, Scope& scope,
                                   Graph& graph) {
  if ((graph[value].dependence & (kOnControl | kOnDisturbance)) != 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        name, "() is computed when a call starts, so it cannot use a control or a disturbance"));
  }
  for (const auto& entry : scope.call_start) {
    const auto* held = std::get_if<HeldValue>(&entry);
    if (held != nullptr && held->value == value) return held->input;
  }
  const NodeId input = graph.Input(absl::StrCat(name, "(...)"), kOnStart);
  scope.call_start.emplace_back(HeldValue{input, value});
  return input;
}

// `numbers` are x, y, goal_x, goal_y, margin and optionally reach. Calls with the same obstacles
// and settings share one travel field.
absl::StatusOr<NodeId> Travel(OtherSubjects obstacles, Nodes numbers, Scope& scope, Graph& graph) {
  numbers.resize(6, graph.Constant(kInfinity));
  const TravelGoal goal{obstacles, {numbers.begin() + 2, numbers.end()}};
  for (const NodeId id : goal.settings) {
    if ((graph[id].dependence & ~(kOnCall | kOnStart)) == 0) continue;
    return absl::InvalidArgumentError(
        "the goal, margin and reach of travel() must be the same for all paths and steps; "
        "at_start(...) holds a value through a call");
  }
  size_t index = 0;
  for (const auto& entry : scope.call_start) {
    const auto* known = std::get_if<TravelGoal>(&entry);
    if (known != nullptr && *known == goal)
      return graph.Query(Op::kTravel, index, {numbers[0], numbers[1]});
    index += known != nullptr ? 1 : 0;
  }
  FEINT_RETURN_IF_ERROR(CheckLimit("travel()", index + 1, kMostTravelGoals, "different goals"));
  scope.call_start.emplace_back(goal);
  return graph.Query(Op::kTravel, index, {numbers[0], numbers[1]});
}

// The direction of steepest descent of travel(), from forward differences over about one cell of
// its field. Near the goal, where differences are poor, and where there is no way, it is the
// straight line to the goal.
absl::StatusOr<NodeId> TravelHeading(OtherSubjects obstacles, const Nodes& numbers, Scope& scope,
                                     Graph& graph) {
  constexpr double kCellsInMargin = 5;
  constexpr double kShortestStep = 0.01;
  FEINT_ASSIGN_OR_RETURN(const NodeId here, Travel(obstacles, numbers, scope, graph));
  const int field = graph[here].index;
  const NodeId x = numbers[0];
  const NodeId y = numbers[1];
  const NodeId goal_x = numbers[2];
  const NodeId goal_y = numbers[3];
  const NodeId margin = numbers[4];
  const NodeId cells = graph.Constant(kCellsInMargin);
  const NodeId step =
      graph.Apply(Op::kMax, graph.Div(margin, cells), graph.Constant(kShortestStep));
  const NodeId east = graph.Sub(here, graph.Query(Op::kTravel, field, {graph.Add(x, step), y}));
  const NodeId north = graph.Sub(here, graph.Query(Op::kTravel, field, {x, graph.Add(y, step)}));
  const NodeId infinity = graph.Constant(kInfinity);
  const NodeId has_slope = graph.Fold(
      Op::kAnd, Nodes{graph.Apply(Op::kLess, here, infinity),
                      graph.Apply(Op::kLess, graph.Mul(step, cells), here),
                      graph.Apply(Op::kLess, graph.Constant(-kInfinity), graph.Add(east, north))});
  return graph.Apply(Op::kAtan2, graph.Apply(Op::kWhere, has_slope, north, graph.Sub(goal_y, y)),
                     graph.Apply(Op::kWhere, has_slope, east, graph.Sub(goal_x, x)));
}

}  // namespace

const std::vector<std::string>& QueryNames() {
  static const auto* const kNames = [] {
    auto* names = new std::vector<std::string>;
    for (const Form& form : kForms) {
      if (names->empty() || names->back() != form.name) names->emplace_back(form.name);
    }
    return names;
  }();
  return *kNames;
}

absl::StatusOr<NodeId> BuildQuery(absl::string_view name, std::span<const Argument> arguments,
                                  Scope& scope, Graph& graph) {
  std::string kinds;
  for (const Argument& argument : arguments)
    kinds += kKindLetters[static_cast<int>(argument.meaning.subject)];
  const Form* form = std::ranges::find_if(kForms, [&](const Form& each) {
    return each.name == name && kinds.size() + each.optional >= each.kinds.size() &&
           each.kinds.substr(0, kinds.size()) == kinds;
  });
  if (form == std::end(kForms)) return WrongArguments(name, arguments, kinds);

  Nodes numbers;
  OtherSubjects others;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const Scope::Meaning& meaning = arguments[i].meaning;
    if (kinds[i] == 'n') {
      numbers.push_back(meaning.value.entries[0]);
    } else if (i > 0 || form->op == Op::kTravel) {
      int8_t& other = kinds[i] == 'm' ? others.map : others.region;
      other = static_cast<int8_t>(meaning.index);
    }
  }
  if (form->op == Op::kInput) return HoldAtStart(name, numbers[0], scope, graph);
  if (form->variant == Form::kHeading) return TravelHeading(others, numbers, scope, graph);
  if (form->op == Op::kTravel) return Travel(others, std::move(numbers), scope, graph);

  // Operands that were left out get their defaults. A region's query also takes the elapsed steps,
  // last.
  const Operation& operation = Describe(form->op);
  const bool moves = operation.subject == Subject::kRegion;
  while (std::ssize(numbers) < operation.arity - (moves ? 1 : 0)) {
    numbers.push_back(graph.Constant(form->op == Op::kAdvance ? kDefaultCornerTolerance : 0));
  }
  if (moves) numbers.push_back(scope.elapsed);
  Operands operands = {};
  std::ranges::copy(numbers, operands.begin());
  const int subject =
      arguments[0].meaning.index + (form->variant == Form::kOfMovingShapes ? scope.regions : 0);
  const NodeId query = graph.Query(form->op, subject, operands, others);
  return form->op == Op::kRejoin ? HoldAtStart(name, query, scope, graph) : query;
}

}  // namespace feint
