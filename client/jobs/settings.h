#ifndef FEINT_CLIENT_JOBS_SETTINGS_H_
#define FEINT_CLIENT_JOBS_SETTINGS_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "feint/v1/controller.pb.h"

namespace feint::jobs {

// What a user may choose about a job. docs/cli.md describes each, as a flag.
struct Settings {
  // The settings that are fields of a request. The seed is always set.
  v1::ComputeActionRequest request;

  int threads = 0;  // 0: all

  // Whether a report will be made, so that the job must keep the episodes that it draws.
  bool makes_report = false;
  // The names of the two states to draw paths in. Empty means the scenario's plane.
  std::vector<std::string> plane;

  // Audits.
  std::optional<double> significance;
  std::map<std::string, double> noise;  // each sensor's standard deviation

  // Simulations. Zero agents leaves the number to the job.
  uint64_t episodes = 1;
  int steps = 0;
  int delay = 0;
  int agents = 0;
  bool no_pending_actions = false;
  bool audit = false;
  bool no_audit = false;
  std::map<std::string, double> plant;  // parameters of the plant that the controller is not told
  bool noisy = false;
};

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_SETTINGS_H_
