// What a picture of a scenario needs to know about its expressions.
#ifndef FEINT_HOST_PLANE_H_
#define FEINT_HOST_PLANE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/model.h"

namespace feint {

// Indices of the two states that place the robot among its regions, routes and maps.
struct Plane {
  int x;
  int y;

  // The index of the state that is the robot's heading, or -1.
  int heading = -1;

  // The name of the region that clearance() uses as the robot's body, if there is one.
  std::string body;
};

// The states that the scenario's `plane` names, or else those that it passes to a query of a
// region, route or map, possibly with offsets. Empty if no query takes two states.
std::optional<Plane> FindPlane(const Model& model);

// Whether `stop_when` holds at each state, with the step, parameters and surroundings of `base`.
absl::StatusOr<std::vector<bool>> StopsAt(const Model& model, const v1::ComputeActionRequest& base,
                                          const std::vector<std::vector<double>>& states);

}  // namespace feint

#endif  // FEINT_HOST_PLANE_H_
