#ifndef FEINT_CORE_CONTROL_PLAN_H_
#define FEINT_CORE_CONTROL_PLAN_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint {

// The guided method's warm start, which travels with the caller as opaque bytes.
struct Plan {
  // The bytes end in a checksum that also covers `revision`, so they fit no other scenario.
  std::string Encode(absl::string_view revision) const;

  // The error says in a few words what is wrong.
  static absl::StatusOr<Plan> Decode(absl::string_view bytes, absl::string_view revision);

  uint32_t step = 0;     // of the request that it answered
  uint32_t pending = 0;  // that request's number of pending actions

  // The mean of the noise, in standard deviations: a row per step, from step + pending + 1.
  std::vector<float> shifts;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_PLAN_H_
