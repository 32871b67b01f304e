#ifndef FEINT_CLIENT_LIVE_EDITS_H_
#define FEINT_CLIENT_LIVE_EDITS_H_

#include <string>

#include "absl/status/status.h"
#include "client/live/command.h"
#include "feint/v1/controller.pb.h"

namespace feint::live {

// What has been changed on the page: λ, the samples, parameters, shapes and routes.
class Edits {
 public:
  // For a command that changes one of those. Whether the new value is allowed is the model's to
  // say.
  absl::Status Apply(const Command& command, const v1::Scenario& scenario);

  // After a reload, the newer word holds: an edit goes if the file has changed the same setting.
  void KeepUnchanged(const v1::Scenario& before, const v1::Scenario& after);

  v1::ComputeActionRequest LaidOver(v1::ComputeActionRequest request) const;

 private:
  v1::ComputeActionRequest changes_;
};

// The settings of a request, as the keys of a scenario file.
std::string SettingsAsYaml(const v1::ComputeActionRequest& request);

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_EDITS_H_
