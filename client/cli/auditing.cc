#include "client/cli/auditing.h"

#include <algorithm>

#include "client/cli/output/progress.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint::cli {

absl::StatusOr<v1::AuditResponse> AuditPaths(const Backend& backend, v1::AuditRequest request,
                                             std::span<const v1::Path> paths) {
  // At worst, every state needs a rollout of its own.
  constexpr double kMostNumbers = 250'000;
  constexpr double kMostRolledSteps = 4e9;
  const v1::Scenario& scenario = backend.scenario();
  const double most_states =
      std::min(kMostNumbers / (scenario.state_size() + scenario.control_size()),
               kMostRolledSteps / request.samples() / scenario.horizon());

  Progress progress("auditing");
  v1::AuditResponse all;
  for (size_t next = 0; next < paths.size();) {
    const size_t first = next;
    request.clear_paths();
    double states = 0;
    do {
      states += paths[next].states_size();
      *request.add_paths() = paths[next++];
    } while (next < paths.size() && states + paths[next].states_size() <= most_states);

    const auto report = [&](double done) {
      progress.Set((first + done * (next - first)) / paths.size());
    };
    absl::StatusOr<v1::AuditResponse> part = backend.Audit(request, {.progress = report});
    if (!part.ok() && first > 0) {
      return WithContext(absl::StrCat("counting from episode ", Quote(paths[first].episode())),
                         part.status());
    }
    FEINT_RETURN_IF_ERROR(part.status());
    report(1);
    MergeWarnings(part->warnings(), *all.mutable_warnings());
    part->clear_warnings();
    part->set_compute_seconds(all.compute_seconds() + part->compute_seconds());
    all.MergeFrom(*part);
  }
  return all;
}

void MergeWarnings(const google::protobuf::RepeatedPtrField<std::string>& from,
                   google::protobuf::RepeatedPtrField<std::string>& to) {
  constexpr int kMostWarnings = 10;  // those of many calls differ only in their numbers
  for (const std::string& warning : from) {
    if (to.size() < kMostWarnings && std::find(to.begin(), to.end(), warning) == to.end()) {
      *to.Add() = warning;
    }
  }
}

}  // namespace feint::cli
