#ifndef FEINT_CORE_SUPERVISOR_LOGGED_PATH_H_
#define FEINT_CORE_SUPERVISOR_LOGGED_PATH_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "core/execution/executor.h"
#include "core/scenario/problem.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// A logged path, held against the model. Logs are rounded, so two numbers count as equal when they
// differ by at most 1e-4 plus 1e-5 of their size, and never by more than 0.01.
struct LoggedPath {
  struct Step {
    TimedState at;
    absl::Span<const double> action;
    double cost;
  };

  // The result refers to `path`.
  static absl::StatusOr<LoggedPath> Read(const Problem& problem, const v1::Path& path,
                                         Executor& executor);

  std::vector<Step> steps;
  TimedState last;  // after the steps: as logged, or else as the model predicts
  double cost = 0;
  bool finished = false;   // it reached the end, or stop_when
  bool continued = false;  // the log went on after that, and the rest was left out

  // The first step whose state is not the one the model predicts.
  std::optional<int> strays_at;

  // The first of `steps` whose action the reference cannot produce.
  std::optional<size_t> impossible;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGGED_PATH_H_
