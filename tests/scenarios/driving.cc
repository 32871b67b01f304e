#include "tests/scenarios/driving.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace feint::driving {
namespace {

void Set(Xy from, v1::Point& point) {
  point.set_x(from[0]);
  point.set_y(from[1]);
}

}  // namespace

void SetRoute(const std::vector<Xy>& points, v1::ComputeActionRequest& request,
              const std::string& name) {
  v1::Route& route = (*request.mutable_routes())[name] = {};
  for (const Xy& point : points) Set(point, *route.add_points());
  (*request.mutable_parameters())["goal_x"] = points.back()[0];
  (*request.mutable_parameters())["goal_y"] = points.back()[1];
}

v1::Region RegionOf(const std::vector<Box>& boxes) {
  v1::Region region;
  for (const auto& [x0, y0, x1, y1] : boxes) {
    v1::Box& box = *region.add_shapes()->mutable_box();
    Set({x0, y0}, *box.mutable_min());
    Set({x1, y1}, *box.mutable_max());
  }
  return region;
}

v1::Map MapOf(const std::vector<Box>& boxes, const Box& area, double resolution) {
  v1::Map map;
  map.set_resolution(resolution);
  map.set_width(std::lround((area[2] - area[0]) / resolution));
  map.set_height(std::lround((area[3] - area[1]) / resolution));
  map.add_origin(area[0]);
  map.add_origin(area[1]);
  map.set_unknown(v1::Map::UNKNOWN_FREE);
  std::string& cells = *map.mutable_cells() = std::string(size_t{map.width()} * map.height(), 0);
  const auto span = [&](const Box& box, int axis, int count) {
    return std::pair(
        std::max<int>(std::floor((box[axis] - area[axis]) / resolution + 1e-6), 0),
        std::min<int>(std::ceil((box[axis + 2] - area[axis]) / resolution - 1e-6), count));
  };
  for (const Box& box : boxes) {
    const auto [left, right] = span(box, 0, map.width());
    for (auto [row, top] = span(box, 1, map.height()); row < top; ++row) {
      for (int column = left; column < right; ++column) cells[row * map.width() + column] = 100;
    }
  }
  return map;
}

double Distance(Xy point, const Box& box) {
  return std::hypot(point[0] - std::clamp(point[0], box[0], box[2]),
                    point[1] - std::clamp(point[1], box[1], box[3]));
}

Xy InRobotFrame(Xy point, const State& state) {
  const Xy offset = {point[0] - state[0], point[1] - state[1]};
  return {offset[0] * std::cos(state[2]) + offset[1] * std::sin(state[2]),
          offset[1] * std::cos(state[2]) - offset[0] * std::sin(state[2])};
}

State Moved(const State& state, double linear, double angular, double seconds) {
  const double turn = angular * seconds;
  const double chord = linear * seconds * (turn == 0 ? 1 : std::sin(turn / 2) / (turn / 2));
  return {state[0] + chord * std::cos(state[2] + turn / 2),
          state[1] + chord * std::sin(state[2] + turn / 2), state[2] + turn, linear, angular};
}

std::map<std::string, double> NominalPlant(const Model& model) {
  std::map<std::string, double> plant;
  for (const auto& [name, law] : model.scenario().uncertain())
    plant[name] = model.scenario().parameters().at(name);
  return plant;
}

Drive Run(const Model& model, v1::ComputeActionRequest request, const DriveOptions& options) {
  Drive drive{{{request.state().begin(), request.state().end()}}};
  for (int step = 0;; ++step) {
    const State state = drive.states.back();
    request.set_step(step);
    request.mutable_state()->Assign(state.begin(), state.end());
    const bool goes_on = !options.sense || options.sense(state, request);
    absl::StatusOr<v1::ComputeActionResponse> answer = model.ComputeAction(request, {.threads = 1});
    if (!answer.ok()) throw std::runtime_error(answer.status().ToString());
    drive.answers.push_back(*answer);
    if (!goes_on || answer->stopped() || step == options.steps) return drive;
    if (options.send_plan) request.set_plan(answer->plan());
    drive.states.push_back(options.plant ? options.plant(state, *answer)
                                         : Moved(state, answer->action(0), answer->action(1), 0.1));
  }
}

}  // namespace feint::driving
