// Writes paths as CSV, one row for each step.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/files/csv.h"
#include "core/files/paths_header.h"
#include "feint/host/paths_csv.h"
#include "feint/host/scenario_message.h"
#include "feint/host/text_file.h"

namespace feint {

void WritePathsHeader(const v1::Scenario& scenario, std::ostream& out) {
  out << absl::StrJoin(PathsColumns(scenario), ",") << '\n';
}

void WritePath(const v1::Path& path, const v1::Scenario& scenario, std::ostream& out) {
  const std::string label = TextToField(path.episode());
  const size_t states = StateNames(scenario).size();
  const size_t controls = ControlNames(scenario).size();
  for (int i = 0; i < path.states_size(); ++i) {
    const v1::Vector& action =
        i < path.actions_size() ? path.actions(i) : v1::Vector::default_instance();
    if (path.states(i).values().empty() && action.values().empty()) continue;
    std::string row = absl::StrCat(label, ",", uint64_t{path.step()} + i);
    const auto append = [&](const v1::Vector& vector, size_t size) {
      for (const double value : vector.values())
        absl::StrAppend(&row, ",", std::isnan(value) ? "" : FormatNumber(value));
      if (vector.values().empty()) row.append(size, ',');
    };
    append(path.states(i), states);
    append(action, controls);
    out << row << '\n';
  }
}

}  // namespace feint
