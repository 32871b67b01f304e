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

// Up to this many paths are drawn heavier, and with rings at the steps of the moving shapes.
constexpr size_t kFewPaths = 10;
constexpr char kCostlyColor[] = "#8c8c8c";
constexpr Pen kStart = {.color = "#ffffff", .width = 1, .fill = "#000000"};
constexpr Pen kFallback = {.color = "#ffffff", .width = 0.5, .fill = "#e69f00"};
constexpr Pen kViolation = {.color = "#ffffff", .width = 0.5, .fill = "#cc0000"};

constexpr double kStepMarkRadius = 2.5;
constexpr double kBodyLineWidth = 0.8;

// The distance between two outlines of the body, in units of its size.
constexpr double kBodySpacing = 1.2;

// The number of states, if there is none of that name.
int IndexOfState(const v1::Scenario& scenario, const std::string& name) {
  const Names names = StateNames(scenario);
  return std::ranges::find(names, name) - names.begin();
}

bool HasZeroCost(const v1::Path& path) { return path.cost() == 0; }

Points Project(const v1::Path& path, const Plane& plane) {
  Points points;
  for (const v1::Vector& state : path.states()) {
    points.push_back({state.values(plane.x), state.values(plane.y)});
  }
  return points;
}

// The range of the values, without the few that lie far from the rest. It leaves out one in
// kTailDivisor at each end, and then widens by kTailPadding of its span, though not beyond the
// values.
AxisRange RangeWithoutOutliers(std::vector<double> values) {
  constexpr size_t kTailDivisor = 25;
  constexpr double kTailPadding = 0.3;
  if (values.empty()) return {};
  std::sort(values.begin(), values.end());
  const size_t tail = values.size() / kTailDivisor;
  const AxisRange near = AxisRange{values[tail], values.rbegin()[tail]}.Padded(kTailPadding);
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
  const std::vector<double>& end_state = ends[first < ends.size() ? first : 0];
  return [stops_at, plane, others = end_state](const Points& points) {
    std::vector<std::vector<double>> states(points.size(), others);
    for (size_t i = 0; i < points.size(); ++i) {
      states[i][plane.x] = points[i].x;
      states[i][plane.y] = points[i].y;
    }
    return stops_at(states);
  };
}

// The rectangle that holds the bulk of the paths, and all their starts.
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
  View view = {RangeWithoutOutliers(std::move(xs)), RangeWithoutOutliers(std::move(ys))};
  for (const v1::Path* path : paths) view.Add({Project(*path, plane).front()});
  return view;
}

void DrawPaths(const EpisodeGroup& group, const Plane& plane, bool fade_costly, Chart& chart) {
  const bool few = group.paths.size() <= kFewPaths;
  const Pen bold = {.color = group.color, .width = few ? 1.6 : 1, .opacity = few ? 0.9 : 0.65};
  const Pen faint = {.color = kCostlyColor, .width = few ? 1.2 : 0.8, .opacity = few ? 0.9 : 0.55};
  // The faint paths go first, so that the bold ones lie on top.
  for (const bool is_bold : {false, true}) {
    for (const v1::Path& path : group.paths) {
      if (is_bold != (!fade_costly || HasZeroCost(path))) continue;
      chart.Line(Project(path, plane), is_bold ? bold : faint);
    }
  }
}

// Marks where each path starts and, unless they are many, where it is at each of `snapshot_steps`
// steps after the step `origin`.
void MarkSteps(const EpisodeGroup& group, const Plane& plane, int origin,
               const std::vector<int>& snapshot_steps, Chart& chart) {
  std::optional<Xy> marked;
  for (const v1::Path& path : group.paths) {
    const Points points = Project(path, plane);
    if (!marked || points[0].x != marked->x || points[0].y != marked->y)
      chart.Dot(points[0], kStart);
    marked = points[0];
    if (group.paths.size() > kFewPaths) continue;
    for (const int snapshot : snapshot_steps) {
      const int64_t index = int64_t{origin} + snapshot - path.step();
      if (index < 0 || index >= std::ssize(points)) continue;
      chart.Dot(points[index], {.color = group.color, .width = 1.2, .fill = "#ffffff"},
                kStepMarkRadius);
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
    if (i > 0 && i + 1 < points.size() && moved <= kBodySpacing * bounds.size()) continue;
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
bool MarkEvents(const EpisodeGroup& group, std::vector<int> EpisodeEvents::*steps,
                const Plane& plane, const Pen& pen, Chart& chart) {
  bool any = false;
  for (size_t i = 0; i < group.events.size(); ++i) {
    const Points points = Project(group.paths[i], plane);
    for (const int step : group.events[i].*steps) {
      chart.Dot(points.at(step - group.paths[i].step()), pen, kStepMarkRadius);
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

ChosenPlane ChoosePlane(const Model& model, const std::vector<std::string>& chosen) {
  const std::optional<Plane> own = FindPlane(model);
  if (chosen.empty()) return {own};
  const Plane wanted{IndexOfState(model.scenario(), chosen[0]),
                     IndexOfState(model.scenario(), chosen[1])};
  if (own && own->x == wanted.x && own->y == wanted.y) return {own};
  return {wanted, /*has_surroundings=*/!own};
}

Figure PathsFigure(const Model& model, const v1::ComputeActionRequest& request,
                   const std::vector<std::string>& chosen,
                   const std::vector<EpisodeGroup>& groups) {
  const v1::Scenario& scenario = model.scenario();
  const ChosenPlane choice = ChoosePlane(model, chosen);
  const std::optional<Plane>& plane = choice.plane;
  v1::Scenario surroundings = scenario;
  for (const auto& [name, region] : request.regions())
    (*surroundings.mutable_regions())[name] = region;
  for (const auto& [name, route] : request.routes()) (*surroundings.mutable_routes())[name] = route;
  for (const auto& [name, map] : request.maps()) (*surroundings.mutable_maps())[name] = map;
  if (!choice.has_surroundings) {
    surroundings.clear_regions();
    surroundings.clear_routes();
    surroundings.clear_maps();
  }
  if (!plane) return StatesFigure(scenario, groups);

  std::vector<const v1::Path*> paths;
  int steps = 0;
  bool any_zero_cost = false;
  for (const EpisodeGroup& group : groups) {
    for (const v1::Path& path : group.paths) {
      paths.push_back(&path);
      steps = std::max<int>(steps, path.step() + path.actions_size() - request.step());
      any_zero_cost |= HasZeroCost(path);
    }
  }
  if (paths.empty()) return {};
  const v1::Region body =
      plane->body.empty() ? v1::Region() : surroundings.regions().at(plane->body);
  surroundings.mutable_regions()->erase(plane->body);
  const Scene scene(std::move(surroundings), Goal(model, request, *plane, paths),
                    ViewOf(paths, *plane), steps,
                    groups.size() > 1 ? kChartWidth : kLoneChartWidth);

  Figure figure = {
      .title = "Paths",
      .caption = absl::StrCat("One line per episode, up to ", kDrawnPaths, " in a chart.")};
  if (scene.stretched()) figure.caption += " The axes have different scales.";
  if (any_zero_cost) figure.caption += " Paths that have a cost are pale.";
  if (!scene.snapshot_steps().empty()) {
    figure.caption +=
        " Dashed outlines show a moving shape that many steps later. With few paths, rings show "
        "the robots at the same steps.";
  }
  if (!body.shapes().empty()) figure.caption += " Outlines show the body along the first path.";
  bool any_fallback = false;
  bool any_violation = false;
  for (const EpisodeGroup& group : groups) {
    Chart& chart = scene.AddChart(figure, absl::StrCat(group.label, ": ", group.note),
                                  StateNames(scenario)[plane->x], StateNames(scenario)[plane->y]);
    DrawPaths(group, *plane, any_zero_cost, chart);
    if (!group.paths.empty())
      DrawBody(body, group.paths[0], *plane, {group.color, kBodyLineWidth}, chart);
    any_fallback |= MarkEvents(group, &EpisodeEvents::fallback_steps, *plane, kFallback, chart);
    any_violation |= MarkEvents(group, &EpisodeEvents::violating_steps, *plane, kViolation, chart);
    MarkSteps(group, *plane, request.step(), scene.snapshot_steps(), chart);
    if (!any_zero_cost || std::ranges::any_of(group.paths, HasZeroCost)) {
      figure.legend.push_back(
          {group.label + (any_zero_cost ? ", no cost" : ""), {.color = group.color}});
    }
  }
  if (any_zero_cost) figure.legend.push_back({"some cost", {.color = kCostlyColor, .width = 1}});
  figure.legend.push_back({"start", kStart, /*dot=*/true});
  if (any_fallback) figure.legend.push_back({"the fallback acted", kFallback, /*dot=*/true});
  if (any_violation) figure.legend.push_back({"a constraint broke", kViolation, /*dot=*/true});
  return figure;
}

}  // namespace feint::jobs
