#ifndef FEINT_CORE_CONTROL_PLAN_H_
#define FEINT_CORE_CONTROL_PLAN_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/control/plan.pb.h"

namespace feint {

// Seal serialises a message with a checksum that also covers the scenario's revision. Unseal
// returns false if the bytes are damaged or were sealed for another revision.
std::string Seal(const google::protobuf::MessageLite& message, absl::string_view revision);
bool Unseal(absl::string_view bytes, absl::string_view revision,
            google::protobuf::MessageLite& message);

// Unseals a plan. The bytes come from the network: the shifts are bounded and the memory is finite,
// but a list may have any length. The error says in a few words what is wrong.
absl::StatusOr<Plan> DecodePlan(absl::string_view bytes, absl::string_view revision);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_PLAN_H_
