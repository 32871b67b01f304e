#ifndef FEINT_CLIENT_LIVE_STAGE_H_
#define FEINT_CLIENT_LIVE_STAGE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/jobs/backend.h"
#include "feint/host/plane.h"

namespace feint::live {

// One version of the scenario, and how the page shows it.
struct Stage {
  // `plane` is empty, or names two states to draw in.
  static absl::StatusOr<Stage> Create(std::unique_ptr<jobs::Backend> backend,
                                      const std::vector<std::string>& plane);

  const v1::Scenario& scenario() const { return backend->scenario(); }

  // What stays the same until a reload, as JSON: names, maps and the robot's body.
  std::string Describe() const;

  // What the page can change, as JSON, with the values that a request gives them.
  std::string DescribeSettings(const v1::ComputeActionRequest& request) const;

  std::unique_ptr<jobs::Backend> backend;
  Model plant;
  std::optional<Plane> plane;
  bool shows_surroundings = false;  // which belong in the scenario's own plane

  // The states that are sent to the page: x, y and perhaps the heading, or else the first few.
  std::vector<int> shown;
};

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_STAGE_H_
