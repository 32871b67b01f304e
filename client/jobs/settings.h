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
  // Those that are fields of a request. It always has a seed.
  v1::ComputeActionRequest request;

  int threads = 0;  // 0: all

  // For a report: keep what it draws, and the two states to draw paths in, or none.
  bool draws = false;
  std::vector<std::string> plane;

  // Audits.
  std::optional<double> significance;
  std::map<std::string, double> noise;

  // Simulations. Zero agents leaves the number to the job.
  uint64_t episodes = 1;
  int steps = 0;
  int delay = 0;
  int agents = 0;
  bool no_pending_actions = false;
  bool audit = false;
  bool no_audit = false;
  std::map<std::string, double> plant;
  bool noisy = false;
};

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_SETTINGS_H_
