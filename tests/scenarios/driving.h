// Robots in closed loop, with kinematics and geometry that share nothing with Feint's own. The
// tests and the benchmark of worlds both drive with it.
#ifndef FEINT_TESTS_SCENARIOS_DRIVING_H_
#define FEINT_TESTS_SCENARIOS_DRIVING_H_

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "feint/model.h"

namespace feint::driving {

using Xy = std::array<double, 2>;
using Box = std::array<double, 4>;  // x0, y0, x1, y1
using State = std::vector<double>;

// Sets the route, and the goal to its last point.
void SetRoute(const std::vector<Xy>& points, v1::ComputeActionRequest& request,
              const std::string& name = "route");

v1::Region RegionOf(const std::vector<Box>& boxes);

// A map of `area` with free surroundings, in which every cell that overlaps a box is occupied.
v1::Map MapOf(const std::vector<Box>& boxes, const Box& area, double resolution);

// From a point to a box: 0 inside.
double Distance(Xy point, const Box& box);

// A point in the frame of a robot whose state starts with x, y and heading.
Xy InRobotFrame(Xy point, const State& state);

// For EpisodeOptions::plant: each uncertain parameter at the scenario's own value.
std::map<std::string, double> NominalPlant(const Model& model);

struct Drive {
  std::vector<State> states;
  std::vector<v1::ComputeActionResponse> answers;  // one for each state
  bool arrived() const { return answers.back().stopped(); }
  bool was_off_model() const {
    return std::ranges::any_of(answers, &v1::ComputeActionResponse::off_model_size);
  }
};

struct DriveOptions {
  int steps = 0;
  bool send_plan = true;

  // The next state. By default that of a differential drive at 10 Hz which does as it is told.
  std::function<State(const State&, const v1::ComputeActionResponse&)> plant;

  // May change the request before each call. False ends the drive.
  std::function<bool(const State&, v1::ComputeActionRequest&)> sense;
};

// The state of a differential drive that has kept a speed and a turn rate for some time.
State Moved(const State& state, double linear, double angular, double seconds);

// Drives from the request's state until the answer is `stopped`. Throws if a call fails.
Drive Run(const Model& model, v1::ComputeActionRequest request, const DriveOptions& options);

}  // namespace feint::driving

#endif  // FEINT_TESTS_SCENARIOS_DRIVING_H_
