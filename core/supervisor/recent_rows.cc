#include "core/supervisor/recent_rows.h"

#include <algorithm>
#include <cmath>

#include "core/supervisor/logs/logged_path.h"

namespace feint {

bool IsSentAgain(const CompiledScenario& scenario, const v1::Path& recent, const v1::Path& path) {
  // A few steps of a discrete law could agree by chance.
  constexpr int kRowsOfADiscreteLaw = 8;
  const auto same = [](const auto& old_rows, int64_t i, const auto& rows, int64_t k) {
    return i >= old_rows.size() || k >= rows.size() || !HasValue(old_rows[i]) ||
           std::ranges::equal(old_rows[i].values(), rows[k].values(),
                              [](double old, double now) { return std::isnan(old) || old == now; });
  };
  int shared = 0;
  for (int64_t i = 0; i < recent.states_size(); ++i) {
    const int64_t k = i + recent.step() - path.step();
    if (k < 0 || k >= path.states_size()) continue;
    if (!same(recent.states(), i, path.states(), k) ||
        !same(recent.actions(), i, path.actions(), k))
      return false;
    shared += HasValue(recent.states(i)) ? 1 : 0;
  }
  if (scenario.reference.IsDiscrete()) return shared >= kRowsOfADiscreteLaw;
  // With no actions, it takes two states to show a step.
  return shared >= (path.actions().empty() ? 2 : 1);
}

void PlaceRows(const v1::Path& path, v1::Path& recent) {
  const int64_t offset = int64_t{path.step()} - recent.step();
  const auto place = [&](const auto& rows, int count, auto& into) {
    while (into.size() < offset + count) into.Add();
    std::ranges::copy(rows, into.begin() + offset);
  };
  place(path.states(), path.states_size(), *recent.mutable_states());
  place(path.actions(), std::max(path.actions_size(), path.states_size() - 1),
        *recent.mutable_actions());
  while (recent.actions_size() < recent.states_size() - 1) recent.add_actions();
}

void DropRowsBefore(int64_t step, v1::Path& path) {
  const auto count =
      static_cast<int>(std::clamp<int64_t>(step - path.step(), 0, path.states_size()));
  path.mutable_states()->DeleteSubrange(0, count);
  path.mutable_actions()->DeleteSubrange(0, std::min(count, path.actions_size()));
  path.set_step(path.step() + count);
}

v1::Path UpToLastState(v1::Path path) {
  while (!path.states().empty() && !HasValue(*path.states().rbegin()))
    path.mutable_states()->RemoveLast();
  while (path.actions_size() > std::max(path.states_size() - 1, 0))
    path.mutable_actions()->RemoveLast();
  return path;
}

}  // namespace feint
