// What can be told from a Scenario message without compiling it.
#ifndef FEINT_HOST_SCENARIO_MESSAGE_H_
#define FEINT_HOST_SCENARIO_MESSAGE_H_

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// The names of the entries of a state or an action, in their order on the wire. A vector q of the
// scenario's `sizes` has q_0, q_1 and so on.
using Names = std::vector<std::string>;
Names EntryNames(const v1::Scenario& scenario, const std::string& name);
Names StateNames(const v1::Scenario& scenario);
Names ControlNames(const v1::Scenario& scenario);

// The columns of a simulator's `actions`: the controls, the disturbances and the uncertain
// parameters. The last two are each in the byte order of their names.
Names SimulatorColumns(const v1::Scenario& scenario);

// Whether it has disturbances or uncertain parameters.
inline bool HasRandomWorld(const v1::Scenario& scenario) {
  return !scenario.disturbances().empty() || !scenario.uncertain().empty();
}

// Names a scenario's content by 16 hexadecimal digits. They do not depend on the build, the version
// of Protocol Buffers, the order of map entries, or fields that the scenario leaves unset.
std::string RevisionOf(const v1::Scenario& scenario);

// 16 bytes that name the content of a message with no map fields, such as a Map or a Route.
std::string ContentHash(const google::protobuf::Message& message);
std::string ContentHash(std::span<const std::byte> bytes);

// INVALID_ARGUMENT if the scenario has, at any depth, a field from a later release. Dropping it in
// silence could change what the robot does, and RevisionOf does not see it.
absl::Status CheckFieldsAreKnown(const v1::Scenario& scenario);

// A shape where its velocity takes it in `steps` steps.
v1::Shape ShapeAfter(v1::Shape shape, double steps);

}  // namespace feint

#endif  // FEINT_HOST_SCENARIO_MESSAGE_H_
