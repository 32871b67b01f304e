// WritePathsHeader and WritePath.
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/files/csv.h"
#include "core/files/paths_header.h"
#include "feint/host/paths_csv.h"
#include "feint/host/text_file.h"

namespace feint {

void WritePathsHeader(const v1::Scenario& scenario, std::ostream& out) {
  out << absl::StrJoin(PathsColumns(scenario), ",") << '\n';
}

void WritePath(const v1::Path& path, const v1::Scenario& scenario, std::ostream& out) {
  const std::string label = TextToField(path.episode());
  for (int i = 0; i < path.states_size(); ++i) {
    std::string row = absl::StrCat(label, ",", uint64_t{path.step()} + i);
    const auto append = [&](const v1::Vector& vector) {
      for (const double value : vector.values()) absl::StrAppend(&row, ",", FormatNumber(value));
    };
    append(path.states(i));
    if (i < path.actions_size()) {
      append(path.actions(i));
    } else {
      row.append(scenario.control_size(), ',');
    }
    out << row << '\n';
  }
}

}  // namespace feint
