#include "core/supervisor/completion/log_pattern.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace feint {
namespace {

// With fewer whole steps, few are in a row, and the noise could not be read from them.
constexpr double kLeastShareAsLogged = 0.6;

// At most so many steps are added for those that an episode took after its last row.
constexpr int kLongestOverrun = 100;

// Whether the states obey the model where no action could make them, and so have no noise that an
// inferred action would take on.
bool StatesAreExact(const Problem& problem, const v1::Path& path, Executor& executor) {
  const CompiledScenario& scenario = *problem.scenario;
  const bool can_tell =
      scenario.state.size() > scenario.control.size() || scenario.reference.IsDiscrete();
  if (!can_tell || !ActionsFollowFromStates(scenario)) return false;
  const absl::StatusOr<LoggedPath> log = LoggedPath::Read(problem, path, {}, executor);
  // Its error is then given as that of a path that needs no completion.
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
