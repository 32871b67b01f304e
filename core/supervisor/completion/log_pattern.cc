#include "core/supervisor/completion/log_pattern.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace feint {
namespace {

// A path is judged as it was logged if this share of its steps are whole. With fewer, too few whole
// steps are consecutive for the noise to be read from them.
constexpr double kLeastShareAsLogged = 0.6;

// At most so many steps are added for those that an episode took after its last row.
constexpr int kLongestOverrun = 100;

// Whether the states follow the model exactly, even in the directions that no action can change.
// They then have no sensor noise, which an action inferred from them would take on.
bool StatesAreExact(const Problem& problem, const v1::Path& path, Executor& executor) {
  const CompiledScenario& scenario = *problem.scenario;
  const bool can_tell =
      scenario.state.size() > scenario.control.size() || scenario.reference.IsDiscrete();
  if (!can_tell || !ActionsFollowFromStates(scenario)) return false;
  const absl::StatusOr<LoggedPath> log = LoggedPath::Read(problem, path, {}, executor);
  // A path that cannot be read is not completed, so the caller meets this error and reports it.
  if (!log.ok()) return true;
  return std::ranges::all_of(log->steps, [](const LoggedPath::Step& step) {
    constexpr double kExact = 1e-6;
    for (size_t i = 0; i < step.error.size(); ++i) {
      if (std::abs(step.error[i]) > kExact * (1 + std::abs(step.at.state[i]))) return false;
    }
    return true;
  });
}

}  // namespace

bool NeedsCompletion(const Problem& problem, const v1::Path& path, Executor& executor) {
  const auto has = [](const auto& rows, int i, const auto& test) {
    return i < rows.size() && test(rows[i]);
  };
  int recorded = 0;
  int with_action = 0;
  int with_next_state = 0;
  int end = path.states_size();
  while (end > 0 && !HasValue(path.states(end - 1)) && !has(path.actions(), end - 1, HasValue))
    --end;
  for (int i = 0; i < end; ++i) {
    const bool state = IsWhole(path.states(i));
    const bool last = i + 1 == end;
    if (last && state && !has(path.actions(), i, HasValue)) break;
    recorded += HasValue(path.states(i)) || has(path.actions(), i, HasValue) ? 1 : 0;
    const bool action = has(path.actions(), i, IsWhole);
    with_action += state && action ? 1 : 0;
    with_next_state += state && !action && has(path.states(), i + 1, IsWhole) ? 1 : 0;
  }
  const double enough = kLeastShareAsLogged * recorded;
  if (with_action >= enough) return false;
  return with_action + with_next_state < enough || !StatesAreExact(problem, path, executor);
}

bool IsLoneRow(const v1::Path& path) {
  return std::ranges::count_if(path.states(), HasValue) == 1 &&
         std::ranges::none_of(path.actions(), HasValue);
}

Endings::Endings(std::span<const v1::Path* const> paths) {
  std::vector<int> gaps;
  for (const v1::Path* path : paths) {
    int last = -1;
    for (int row = 0; row <= path->states_size(); ++row) {
      const bool shown =
          (row < path->states_size() && HasValue(path->states(row))) ||
          (row > 0 && row <= path->actions_size() && HasValue(path->actions(row - 1)));
      if (shown && last >= 0) gaps.push_back(row - last);
      last = shown ? row : last;
    }
    if (paths.size() > 1) longest = std::max(longest, last);
  }
  if (gaps.empty()) return;
  std::ranges::nth_element(gaps, gaps.begin() + gaps.size() / 2);
  unseen_steps = std::min(gaps[gaps.size() / 2] - 1, kLongestOverrun);
}

}  // namespace feint
