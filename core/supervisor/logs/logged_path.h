#ifndef FEINT_CORE_SUPERVISOR_LOGS_LOGGED_PATH_H_
#define FEINT_CORE_SUPERVISOR_LOGS_LOGGED_PATH_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "core/execution/executor.h"
#include "core/scenario/problem.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// A logged path, compared with the model step by step.
struct LoggedPath {
  enum class Source : uint8_t { kLogged, kInferred, kUnknown };

  struct Step {
    bool AnyKnown() const {
      return std::ranges::count(sources, Source::kUnknown) < std::ssize(sources);
    }
    bool AllKnown() const { return std::ranges::count(sources, Source::kUnknown) == 0; }

    // Where the log has no state, the model's. It has no StartValues, which could be large.
    TimedState at;

    // Unless empty: what its memory might be instead, since it rests on rows that are missing.
    std::vector<double> other_memory;

    // By control. All are unknown where the log has no state, the path has stopped, or the
    // reference reads memory that missing rows leave unknown. An unknown one holds a typical value.
    std::vector<double> action;
    std::vector<Source> sources;

    // By state, or empty if the log does not tell: the change that the model predicts, and the
    // logged next state less the predicted one.
    std::vector<double> change;
    std::vector<double> error;
  };

  struct Options {
    absl::Span<const std::optional<double>> memory;  // at the first state
    absl::Span<const double> other_memory;
    bool past_stop_when = false;  // read on where it holds

    // For a path with no actions: by row, the reference's noise that gave the action, if known.
    absl::Span<const std::vector<double>> noise;
  };

  static absl::Status CheckShape(const CompiledScenario& scenario, const v1::Path& path);
  static absl::StatusOr<LoggedPath> Read(const Problem& problem, const v1::Path& path,
                                         const Options& options, Executor& executor);

  std::vector<Step> steps;
  double cost = 0;   // NaN where the model's is
  int left_out = 0;  // steps after the path had stopped
};

// Whether some of a row of a log was recorded, and whether all of it was.
inline bool HasValue(const v1::Vector& row) {
  return std::ranges::any_of(row.values(), [](double x) { return !std::isnan(x); });
}
inline bool IsWhole(const v1::Vector& row) {
  return !row.values().empty() &&
         std::ranges::none_of(row.values(), [](double x) { return std::isnan(x); });
}

// Whether an action may be inferred from the states before and after it. In a random world the
// effect of the disturbances would be mistaken for the action.
inline bool ActionsFollowFromStates(const CompiledScenario& scenario) {
  return scenario.disturbances.empty() && scenario.parameters_count_as_known();
}

// However exact a log seems, numbers this close count as equal.
inline double LeastSlack(double value) {
  constexpr double kAbsolute = 1e-4;
  constexpr double kRelative = 1e-5;
  constexpr double kGreatest = 0.01;
  return std::min(kAbsolute + kRelative * std::abs(value), kGreatest);
}

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_LOGGED_PATH_H_
