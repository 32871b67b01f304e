#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/jobs/report/figures.h"
#include "client/jobs/report/scene.h"
#include "core/errors/messages.h"
#include "feint/host/plane.h"
#include "feint/host/scenario_message.h"

namespace feint::jobs {
namespace {

constexpr size_t kFewPaths = 10;
constexpr char kCostlyColor[] = "#8c8c8c";
constexpr Pen kStart = {.color = "#ffffff", .width = 1, .fill = "#000000"};
constexpr Pen kFallback = {.color = "#ffffff", .width = 0.5, .fill = "#e69f00"};
constexpr Pen kViolation = {.color = "#ffffff", .width = 0.5, .fill = "#cc0000"};

int IndexOfState(const v1::Scenario& scenario, const std::string& name) {
  const Names names = StateNames(scenario);
  return std::ranges::find(names, name) - names.begin();
}

bool IsFree(const v1::Path& path) { return path.cost() == 0; }

Points Project(const v1::Path& path, const Plane& plane) {
  Points points;
  for (const v1::Vector& state : path.states()) {
    points.push_back({state.values(plane.x), state.values(plane.y)});
  }
  return points;
}

// The range of the values, without the few that lie far from the rest.
AxisRange Bulk(std::vector<double> values) {
  if (values.empty()) return {};
  std::sort(values.begin(), values.end());
  const size_t tail = values.size() / 25;
  const AxisRange near = AxisRange{values[tail], values.rbegin()[tail]}.Padded(0.3);
  return {std::max(values.front(), near.low), std::min(values.back(), near.high)};
}

// Where stop_when holds in the plane. It may depend on the other states too, as "there and at rest"
// does, so those are taken from a path that it ended, if there is one.
Membership Goal(const Model& model, const v1::ComputeActionRequest& request, const Plane& plane,
                const std::vector<const v1::Path*>& paths) {
  if (model.scenario().stop_when().empty()) return nullptr;
  std::vector<std::vector<double>> ends;
  for (const v1::Path* path : paths) {
    const auto& end = path->states().rbegin()->values();
    ends.emplace_back(end.begin(), end.end());
  }
  const auto stops_at = [&model, &request](const std::vector<std::vector<double>>& states) {
    return StopsAt(model, request, states).value_or(std::vector<bool>(states.size()));
  };
  const std::vector<bool> stopped = stops_at(ends);
  const size_t first = std::find(stopped.begin(), stopped.end(), true) - stopped.begin();
  return [stops_at, plane, others = ends[first % ends.size()]](const Points& points) {
    std::vector<std::vector<double>> states(points.size(), others);
    for (size_t i = 0; i < points.size(); ++i) {
      states[i][plane.x] = points[i].x;
      states[i][plane.y] = points[i].y;
    }
    return stops_at(states);
  };
}

View ViewOf(const std::vector<const v1::Path*>& paths, const Plane& plane) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const v1::Path* path : paths) {
    for (const Xy& point : Project(*path, plane)) {
      if (std::isnan(point.x + point.y)) continue;
      xs.push_back(point.x);
      ys.push_back(point.y);
    }
  }
  View view = {Bulk(std::move(xs)), Bulk(std::move(ys))};
  for (const v1::Path* path : paths) view.Add({Project(*path, plane).front()});
  return view;
}

void DrawPaths(const Group& group, const Plane& plane, bool fade_costly, Chart& chart) {
  const bool few = group.paths.size() <= kFewPaths;
  const Pen bold = {group.color, few ? 1.6 : 1, few ? 0.9 : 0.65};
  const Pen faint = {kCostlyColor, few ? 1.2 : 0.8, few ? 0.9 : 0.55};
  for (const bool is_bold : {false, true}) {
    for (const v1::Path& path : group.paths) {
      if (is_bold != (!fade_costly || IsFree(path))) continue;
      chart.Line(Project(path, plane), is_bold ? bold : faint);
    }
  }
}

// Marks where each path starts and, unless they are many, where it is at `moments` after `origin`.
void MarkSteps(const Group& group, const Plane& plane, int origin, const std::vector<int>& moments,
               Chart& chart) {
  std::optional<Xy> marked;
  for (const v1::Path& path : group.paths) {
    const Points points = Project(path, plane);
    if (!marked || points[0].x != marked->x || points[0].y != marked->y)
      chart.Dot(points[0], kStart);
    marked = points[0];
    if (group.paths.size() > kFewPaths) continue;
    for (const int moment : moments) {
      const int64_t index = int64_t{origin} + moment - path.step();
      if (index < 0 || index >= std::ssize(points)) continue;
      chart.Dot(points[index], {.color = group.color, .width = 1.2, .fill = "#ffffff"}, 2.5);
    }
  }
}

// Outlines the body along a path, whenever it has moved on by more than its own size.
void DrawBody(const v1::Region& body, const v1::Path& path, const Plane& plane, const Pen& pen,
              Chart& chart) {
  std::vector<Points> outlines;
  View bounds;
  for (const v1::Shape& shape : body.shapes()) bounds.Add(outlines.emplace_back(Outline(shape)));
  const Points points = Project(path, plane);
  size_t last = 0;
  for (size_t i = 0; i < points.size(); ++i) {
    const double moved = std::hypot(points[i].x - points[last].x, points[i].y - points[last].y);
    if (i > 0 && i + 1 < points.size() && moved <= 1.2 * bounds.size()) continue;
    last = i;
    const double heading = plane.heading < 0 ? 0 : path.states(i).values(plane.heading);
    for (Points outline : outlines) {
      for (Xy& at : outline) {
        at = {points[i].x + at.x * std::cos(heading) - at.y * std::sin(heading),
              points[i].y + at.x * std::sin(heading) + at.y * std::cos(heading)};
      }
      chart.Area({outline}, pen);
    }
  }
}

// Marks one kind of event on the paths. Returns whether there was any.
bool MarkEvents(const Group& group, std::vector<int> Events::*steps, const Plane& plane,
                const Pen& pen, Chart& chart) {
  bool any = false;
  for (size_t i = 0; i < group.events.size(); ++i) {
    const Points points = Project(group.paths[i], plane);
    for (const int step : group.events[i].*steps) {
      chart.Dot(points.at(step - group.paths[i].step()), pen, 2.5);
      any = true;
    }
  }
  return any;
}

}  // namespace

absl::Status CheckPlane(const v1::Scenario& scenario, const std::vector<std::string>& chosen) {
  for (const std::string& name : chosen) {
    if (IndexOfState(scenario, name) < std::ssize(StateNames(scenario))) continue;
    return FieldError("--plane", Quote(name), " is not one of the states ",
                      absl::StrJoin(StateNames(scenario), ", "));
  }
  return absl::OkStatus();
}

Figure PathsFigure(const Model& model, const v1::ComputeActionRequest& request,
                   const std::vector<std::string>& chosen, const std::vector<Group>& groups) {
  const v1::Scenario& scenario = model.scenario();
  std::optional<Plane> plane = FindPlane(model);
  v1::Scenario world = scenario;
  for (const auto& [name, region] : request.regions()) (*world.mutable_regions())[name] = region;
  for (const auto& [name, route] : request.routes()) (*world.mutable_routes())[name] = route;
  for (const auto& [name, map] : request.maps()) (*world.mutable_maps())[name] = map;
  if (!chosen.empty()) {
    const Plane wanted{IndexOfState(scenario, chosen[0]), IndexOfState(scenario, chosen[1])};
    // The surroundings belong in their own plane.
    if (plane && (plane->x != wanted.x || plane->y != wanted.y)) {
      world.clear_regions();
      world.clear_routes();
      world.clear_maps();
      plane.reset();
    }
    if (!plane) plane = wanted;
  }
  if (!plane) return StatesFigure(scenario, groups);

  std::vector<const v1::Path*> paths;
  int steps = 0;
  bool any_free = false;
  for (const Group& group : groups) {
    for (const v1::Path& path : group.paths) {
      paths.push_back(&path);
      steps = std::max<int>(steps, path.step() + path.actions_size() - request.step());
      any_free |= IsFree(path);
    }
  }
  if (paths.empty()) return {};
  const v1::Region body = plane->body.empty() ? v1::Region() : world.regions().at(plane->body);
  world.mutable_regions()->erase(plane->body);
  const Scene scene(std::move(world), Goal(model, request, *plane, paths), ViewOf(paths, *plane),
                    steps, groups.size() > 1 ? kChartWidth : kLoneChartWidth);

  Figure figure = {
      .title = "Paths",
      .caption = absl::StrCat("One line per episode, up to ", kDrawnPaths, " in a chart.")};
  if (scene.stretched()) figure.caption += " The axes have different scales.";
  if (any_free) figure.caption += " Paths that have a cost are pale.";
  if (!scene.moments().empty()) {
    figure.caption +=
        " Dashed outlines show a moving shape that many steps later. With few paths, rings show "
        "the robots at the same steps.";
  }
  if (!body.shapes().empty()) figure.caption += " Outlines show the body along the first path.";
  bool any_fallback = false;
  bool any_violation = false;
  for (const Group& group : groups) {
    Chart& chart = scene.AddChart(figure, absl::StrCat(group.label, ": ", group.note),
                                  StateNames(scenario)[plane->x], StateNames(scenario)[plane->y]);
    DrawPaths(group, *plane, any_free, chart);
    if (!group.paths.empty()) DrawBody(body, group.paths[0], *plane, {group.color, 0.8}, chart);
    any_fallback |= MarkEvents(group, &Events::fallback_steps, *plane, kFallback, chart);
    any_violation |= MarkEvents(group, &Events::violating_steps, *plane, kViolation, chart);
    MarkSteps(group, *plane, request.step(), scene.moments(), chart);
    if (!any_free || std::ranges::any_of(group.paths, IsFree)) {
      figure.legend.push_back(
          {group.label + (any_free ? ", no cost" : ""), {.color = group.color}});
    }
  }
  if (any_free) figure.legend.push_back({"some cost", {.color = kCostlyColor, .width = 1}});
  figure.legend.push_back({"start", kStart, /*dot=*/true});
  if (any_fallback) figure.legend.push_back({"the fallback acted", kFallback, /*dot=*/true});
  if (any_violation) figure.legend.push_back({"a constraint broke", kViolation, /*dot=*/true});
  return figure;
}

}  // namespace feint::jobs
