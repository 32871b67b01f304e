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

  // If clearance() has a body: the state that turns it, or -1, and the name of its region.
  int heading = -1;
  std::string body;
};

// From the arguments of the scenario's queries. Empty if none takes two states, even with offsets.
std::optional<Plane> FindPlane(const Model& model);

// Whether `stop_when` holds at each state, with the step, parameters and surroundings of `base`.
absl::StatusOr<std::vector<bool>> StopsAt(const Model& model, const v1::ComputeActionRequest& base,
                                          const std::vector<std::vector<double>>& states);

}  // namespace feint

#endif  // FEINT_HOST_PLANE_H_
