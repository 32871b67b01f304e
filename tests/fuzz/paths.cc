// Paths files. What is read must survive being written and read again.
#include <sstream>

#include "feint/host/paths_csv.h"
#include "tests/fuzz/checks.h"

namespace feint {

FEINT_FUZZ_TARGET(input) {
  v1::Scenario scenario;
  scenario.add_state("x");
  scenario.add_state("v");
  scenario.add_control("V");
  const auto write = [&](const PathsLog& log) {
    std::ostringstream out;
    WritePathsHeader(scenario, out);
    for (const PathsLog::Episode& episode : log.episodes) WritePath(episode.path, scenario, out);
    return out.str();
  };

  PathsFollower follower("input", scenario, {.period = 1});
  if (Accepted(follower.Feed(input.substr(0, input.size() / 2), false)))
    Accepted(follower.Feed(input.substr(input.size() / 2), true));

  // Other rates, and a computed column.
  Accepted(ParsePaths(input, "input", scenario, {{{"v", "2 * `x` + log(x)"}}, /*period=*/0.1}));

  const auto paths = ParsePaths(input, "input", scenario);
  if (!Accepted(paths)) return;
  const std::string text = write(*paths);
  const auto again = ParsePaths(text, "output", scenario);
  Require(again.ok() && write(*again) == text, "the same paths from", text);
}

}  // namespace feint
