#include "client/live/stage.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "client/jobs/output/text.h"
#include "client/jobs/report/figures.h"
#include "client/jobs/report/map_image.h"
#include "client/jobs/report/scene.h"
#include "client/live/edits.h"
#include "client/live/json.h"
#include "core/errors/status_macros.h"
#include "feint/host/methods.h"
#include "feint/host/scenario_message.h"

namespace feint::live {
namespace {

constexpr size_t kMostChartedStates = 12;
constexpr int kMostMapPixels = 2048;

Json PointJson(jobs::Xy point) { return {point.x, point.y}; }

Json PointsJson(const jobs::Points& points) {
  Json list = Json::array();
  for (const jobs::Xy point : points) list.push_back(PointJson(point));
  return list;
}

// A circle has one point, which is its centre.
Json ShapesJson(const v1::Region& region) {
  Json list = Json::array();
  for (const v1::Shape& shape : region.shapes()) {
    const v1::Point& center = shape.circle().center();
    list.push_back(
        {{"points", PointsJson(shape.has_circle() ? jobs::Points{{center.x(), center.y()}}
                                                  : jobs::Outline(shape))},
         {"radius", shape.circle().radius()},
         {"velocity", PointJson({shape.velocity().x(), shape.velocity().y()})}});
  }
  return list;
}

Json MapJson(const v1::Map& map) {
  const jobs::MapPicture picture = jobs::PictureOf(map, kMostMapPixels);
  return {{"url", picture.url},
          {"origin", PointJson(picture.origin)},
          {"one_along", PointJson(picture.one_along)},
          {"one_up", PointJson(picture.one_up)},
          {"known", PointsJson(jobs::KnownCorners(map))}};
}

// The scenario's entries in the order of their names, each as the request has it if it does.
template <typename Value>
std::map<std::string, const Value*> InForce(const google::protobuf::Map<std::string, Value>& own,
                                            const google::protobuf::Map<std::string, Value>& sent) {
  std::map<std::string, const Value*> entries;
  for (const auto& [name, value] : own)
    entries[name] = sent.contains(name) ? &sent.at(name) : &value;
  return entries;
}

// The two parameters that place the goal: goal_x and goal_y, or goal_ and the plane's own names.
Json GoalParameters(const v1::Scenario& scenario, const Plane& plane, bool is_own_plane) {
  const Names states = StateNames(scenario);
  std::vector<Names> pairs = {{"goal_" + states[plane.x], "goal_" + states[plane.y]}};
  if (is_own_plane) pairs.push_back({"goal_x", "goal_y"});
  for (const Names& pair : pairs) {
    if (scenario.parameters().contains(pair[0]) && scenario.parameters().contains(pair[1]))
      return pair;
  }
  return nullptr;
}

}  // namespace

absl::StatusOr<Stage> Stage::Create(std::unique_ptr<jobs::Backend> backend,
                                    const std::vector<std::string>& plane) {
  FEINT_RETURN_IF_ERROR(backend->RequireState());
  FEINT_RETURN_IF_ERROR(jobs::CheckPlane(backend->scenario(), plane));
  FEINT_ASSIGN_OR_RETURN(Model plant, backend->LocalModel());
  Stage stage{std::move(backend), std::move(plant)};
  const jobs::ChosenPlane chosen = jobs::ChoosePlane(stage.plant, plane);
  stage.plane = chosen.plane;
  stage.shows_surroundings = chosen.plane && chosen.has_surroundings;
  if (stage.plane) {
    stage.shown = {stage.plane->x, stage.plane->y};
    if (stage.plane->heading >= 0) stage.shown.push_back(stage.plane->heading);
  } else {
    stage.shown.resize(std::min(StateNames(stage.scenario()).size(), kMostChartedStates));
    std::iota(stage.shown.begin(), stage.shown.end(), 0);
  }
  return stage;
}

std::string Stage::Describe() const {
  const v1::ComputeActionRequest& request = backend->request();
  const MethodTraits& traits = TraitsOf(request.method());
  const Names states = StateNames(scenario());
  Json json = {{"id", scenario().id()},
               {"description", scenario().description()},
               {"revision", request.revision()},
               {"method", jobs::ShortName(*v1::Method_descriptor(), request.method())},
               {"stealthy", traits.stealthy},
               {"reads_samples", traits.samples},
               {"rolls_paths", traits.rolls_paths},
               {"weighs_samples", traits.weighs_samples()},
               {"first_step", request.step()},
               {"horizon", scenario().horizon()},
               {"receding", scenario().receding()},
               {"hidden_states", plane ? 0 : states.size() - shown.size()},
               {"has_plane", plane.has_value()},
               {"goal", plane ? GoalParameters(scenario(), *plane, shows_surroundings) : nullptr},
               {"maps", Json::array()},
               {"body", Json::array()}};
  for (const int state : shown) {
    json["states"].push_back(states[state]);
    json["start"].push_back(request.state(state));
  }
  if (shows_surroundings) {
    for (const auto& [name, map] : InForce(scenario().maps(), request.maps()))
      json["maps"].push_back(MapJson(*map));
  }
  if (plane && !plane->body.empty())
    json["body"] = ShapesJson(scenario().regions().at(plane->body));
  return Dump(json);
}

std::string Stage::DescribeSettings(const v1::ComputeActionRequest& request) const {
  const v1::ComputeActionRequest& original = backend->request();
  Json json = {{"kl_weight", {{"value", request.kl_weight()}, {"original", original.kl_weight()}}},
               {"samples", {{"value", request.samples()}, {"original", original.samples()}}},
               {"parameters", Json::array()},
               {"regions", Json::array()},
               {"routes", Json::array()},
               {"yaml", SettingsAsYaml(request)}};
  const auto originals = InForce(scenario().parameters(), original.parameters());
  for (const auto& [name, value] : InForce(scenario().parameters(), request.parameters())) {
    json["parameters"].push_back({{"name", name},
                                  {"value", JsonNumber(*value)},
                                  {"original", JsonNumber(*originals.at(name))},
                                  {"uncertain", scenario().uncertain().contains(name)}});
  }
  if (!plane || !shows_surroundings) return Dump(json);
  for (const auto& [name, region] : InForce(scenario().regions(), request.regions())) {
    if (name != plane->body)
      json["regions"].push_back({{"name", name}, {"shapes", ShapesJson(*region)}});
  }
  for (const auto& [name, route] : InForce(scenario().routes(), request.routes())) {
    Json points = Json::array();
    for (const v1::Point& point : route->points())
      points.push_back(PointJson({point.x(), point.y()}));
    json["routes"].push_back({{"name", name}, {"points", std::move(points)}});
  }
  return Dump(json);
}

}  // namespace feint::live
