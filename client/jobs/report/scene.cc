#include "client/jobs/report/scene.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "client/jobs/report/map_image.h"
#include "feint/host/scenario_message.h"

namespace feint::jobs {
namespace {

constexpr Pen kGoal = {.color = "#8a7f00", .width = 1, .fill = "#f0e442", .fill_opacity = 0.55};
constexpr std::array kRegionColors = {"#d55e00", "#882255", "#e69f00", "#56b4e9"};
constexpr std::array kRouteColors = {"#000000", "#aa4499", "#997700"};

// Protocol Buffers' maps have no fixed order.
template <typename Value>
std::map<std::string, const Value*> Sorted(const google::protobuf::Map<std::string, Value>& map) {
  std::map<std::string, const Value*> sorted;
  for (const auto& [name, value] : map) sorted[name] = &value;
  return sorted;
}

Points ToPoints(const google::protobuf::RepeatedPtrField<v1::Point>& list) {
  Points points;
  for (const v1::Point& point : list) points.push_back({point.x(), point.y()});
  return points;
}

Xy Middle(const Points& points) {
  View box;
  box.Add(points);
  return {(box.x.low + box.x.high) / 2, (box.y.low + box.y.high) / 2};
}

// Widens the view to each route, shape, map and part of the goal that fits without making the paths
// too small to read.
View WidenToSurroundings(const v1::Scenario& scenario, const Membership& goal, View view) {
  constexpr double kMostGrowth = 4;
  const double limit = view.size() > 0 ? kMostGrowth * view.size() : INFINITY;
  const auto take = [&](const Points& points, double most) {
    View wider = view;
    wider.Add(points);
    if (wider.size() <= most) view = wider;
  };
  for (const auto& [name, route] : Sorted(scenario.routes()))
    take(ToPoints(route->points()), limit);
  for (const auto& [name, region] : Sorted(scenario.regions())) {
    for (const v1::Shape& shape : region->shapes()) take(Outline(shape), limit);
  }
  for (const auto& [name, map] : Sorted(scenario.maps())) take(KnownCorners(*map), limit);
  if (goal) {
    // A part that reaches the edge of this search, such as "out of bounds", is too large to take.
    constexpr double kMostOfReach = 0.95;
    const double reach = view.size() > 0 ? view.size() : 1;
    for (const Points& outline : Outlines(goal, {view.x.low - reach, view.x.high + reach},
                                          {view.y.low - reach, view.y.high + reach})) {
      take(outline, view.size() + kMostOfReach * reach);
    }
  }
  return view;
}

double Speed(const v1::Shape& shape) {
  return std::hypot(shape.velocity().x(), shape.velocity().y());
}

// A few evenly spaced steps, before the slowest moving shape has gone `distance`.
std::vector<int> SnapshotSteps(const v1::Scenario& scenario, int steps, double distance) {
  constexpr int kMostSnapshots = 3;
  double slowest = INFINITY;
  for (const auto& [name, region] : scenario.regions()) {
    for (const v1::Shape& shape : region.shapes()) {
      if (Speed(shape) > 0) slowest = std::min(slowest, Speed(shape));
    }
  }
  const int last = std::min<double>(steps, std::ceil(distance / slowest));
  const int interval = std::max(last / (kMostSnapshots + 1), 1);
  std::vector<int> snapshot_steps;
  for (int i = 1; i <= kMostSnapshots && i * interval <= last; ++i)
    snapshot_steps.push_back(i * interval);
  return snapshot_steps;
}

AxisRange Centred(AxisRange range, double span) {
  const double middle = (range.low + range.high) / 2;
  return {middle - span / 2, middle + span / 2};
}

}  // namespace

Points Outline(const v1::Shape& shape) {
  Points points = ToPoints(shape.polygon().points());
  if (shape.has_box()) {
    const v1::Point& low = shape.box().min();
    const v1::Point& high = shape.box().max();
    points = {{low.x(), low.y()}, {high.x(), low.y()}, {high.x(), high.y()}, {low.x(), high.y()}};
  } else if (shape.has_circle()) {
    const v1::Circle& circle = shape.circle();
    constexpr int kDegreesPerSide = 5;
    for (int degrees = 0; degrees < 360; degrees += kDegreesPerSide) {
      const double angle = degrees * std::numbers::pi / 180;
      points.push_back({circle.center().x() + circle.radius() * std::cos(angle),
                        circle.center().y() + circle.radius() * std::sin(angle)});
    }
  }
  return points;
}

void View::Add(const Points& points) {
  for (const Xy& point : points) {
    x.Add(point.x);
    y.Add(point.y);
  }
}

Scene::Scene(v1::Scenario scenario, const Membership& goal, View paths, int steps, double width)
    : scenario_(std::move(scenario)), view_(WidenToSurroundings(scenario_, goal, paths)) {
  if (view_.size() == 0) view_ = {view_.x.Padded(0), view_.y.Padded(0)};
  // A side is stretched if it would fill less than this share of the chart.
  constexpr double kLeastFilled = 0.3;
  // The margin round the view, as a share of its size.
  constexpr double kMargin = 0.08;
  // The chart's height is between this share of its width and all of it.
  constexpr double kLeastAspect = 0.4;
  // The goal is traced this far beyond the view, so that the outline along the edge is clipped.
  constexpr double kGoalOverhang = 0.02;

  const double margin = kMargin * view_.size();
  const Xy span = {view_.x.span() + margin, view_.y.span() + margin};
  size_ = {width, std::round(width * std::clamp(span.y / span.x, kLeastAspect, 1.0))};
  const double scale = std::max(span.x / size_.x, span.y / size_.y);  // units per pixel
  const auto side = [&](const AxisRange& range, double pixels) {
    // A side that fills less than this share has nothing to show, and is not stretched.
    constexpr double kFlat = 1e-6;
    const bool thin =
        range.span() < kLeastFilled * scale * pixels && range.span() > kFlat * scale * pixels;
    stretched_ = stretched_ || thin;
    return thin ? range.Padded(kMargin) : Centred(range, scale * pixels);
  };
  view_ = {side(view_.x, size_.x), side(view_.y, size_.y)};
  if (goal) goal_ = Outlines(goal, view_.x.Padded(kGoalOverhang), view_.y.Padded(kGoalOverhang));
  snapshot_steps_ = SnapshotSteps(scenario_, steps, view_.size());
}

Chart& Scene::AddChart(Figure& figure, std::string title, std::string x_label,
                       std::string y_label) const {
  const bool first = figure.charts.empty();
  Chart& chart = figure.charts.emplace_back(std::move(title), Axis{std::move(x_label), view_.x},
                                            Axis{std::move(y_label), view_.y}, size_);
  const auto key = [&](const std::string& label, const Pen& pen) {
    if (first) figure.legend.push_back({label, pen});
  };

  std::string maps;
  for (const auto& [name, map] : Sorted(scenario_.maps())) {
    if (first) maps += MapImage(*map, chart, view_.x, view_.y);
    key(name, {.fill = "#000000", .fill_opacity = 0.78});
  }
  if (!maps.empty()) figure.definitions = absl::StrCat(R"(<g id="maps">)", maps, "</g>");
  if (!figure.definitions.empty()) chart.Add(R"(<use href="#maps"/>)");

  if (!goal_.empty()) {
    chart.Area(goal_, kGoal);
    key("goal (stop_when)", kGoal);
  }

  size_t regions = 0;
  for (const auto& [name, region] : Sorted(scenario_.regions())) {
    const char* color = kRegionColors[regions++ % kRegionColors.size()];
    const Pen pen = {.color = color, .width = 1, .fill = color, .fill_opacity = 0.3};
    for (const v1::Shape& shape : region->shapes()) {
      chart.Area({Outline(shape)}, pen);
      if (Speed(shape) > 0 && !snapshot_steps_.empty()) DrawMotion(shape, color, chart);
    }
    key(name, pen);
  }
  size_t routes = 0;
  for (const auto& [name, route] : Sorted(scenario_.routes())) {
    const Pen pen = {
        .color = kRouteColors[routes++ % kRouteColors.size()], .width = 1.3, .dashed = true};
    chart.Line(ToPoints(route->points()), pen);
    key(name, pen);
  }
  return chart;
}

void Scene::DrawMotion(const v1::Shape& shape, const char* color, Chart& chart) const {
  chart.Line({Middle(Outline(shape)), Middle(Outline(ShapeAfter(shape, snapshot_steps_.back())))},
             {.color = color, .width = 1, .opacity = 0.6});
  for (const int step : snapshot_steps_) {
    const Points outline = Outline(ShapeAfter(shape, step));
    chart.Area({outline}, {.color = color, .width = 1, .dashed = true});
    chart.Label(Middle(outline), absl::StrCat("+", step));
  }
}

}  // namespace feint::jobs
