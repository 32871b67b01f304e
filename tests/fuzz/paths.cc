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
  const auto write = [&](const std::vector<v1::Path>& paths) {
    std::ostringstream out;
    WritePathsHeader(scenario, out);
    for (const v1::Path& path : paths) WritePath(path, scenario, out);
    return out.str();
  };

  const auto paths = ParsePaths(input, "input", scenario);
  if (!Accepted(paths)) return;
  const std::string text = write(*paths);
  const auto again = ParsePaths(text, "output", scenario);
  Require(again.ok() && write(*again) == text, "the same paths from", text);
}

}  // namespace feint
