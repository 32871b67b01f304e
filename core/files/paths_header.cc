#include "core/files/paths_header.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "core/files/csv.h"
#include "core/files/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

constexpr size_t kAbsent = SIZE_MAX;
constexpr size_t kHeaderBytes = size_t{1} << 20;

// A name without its letter case, or the '#' that NumPy puts before a header.
std::string Loosely(absl::string_view name) {
  name = absl::StripLeadingAsciiWhitespace(absl::StripPrefix(name, "#"));
  return absl::StrReplaceAll(absl::AsciiStrToLower(name), {{" ", "_"}, {"-", "_"}});
}

std::string Exactly(absl::string_view name) { return std::string(name); }

// Sets `positions`, and returns a wanted column that two fields could be, or null. Exact names go
// first, since a scenario may have both `v` and `V`.
const std::string* MatchColumns(const std::vector<std::string>& wanted, PathsHeader& header) {
  const std::string* repeated = nullptr;
  header.positions.assign(wanted.size(), kAbsent);
  std::vector<bool> taken(header.fields.size());
  for (const auto spell : {Exactly, Loosely}) {
    std::multimap<std::string, size_t> open;  // a state may be called `step`
    for (size_t w = 0; w < wanted.size(); ++w) {
      if (header.positions[w] == kAbsent) open.emplace(spell(wanted[w]), w);
    }
    for (size_t f = 0; f < header.fields.size(); ++f) {
      const auto [first, end] = open.equal_range(spell(header.fields[f]));
      if (taken[f] || first == end) continue;
      const auto match = std::find_if(
          first, end, [&](const auto& entry) { return header.positions[entry.second] == kAbsent; });
      if (match == end) {
        repeated = &wanted[first->second];
      } else {
        header.positions[match->second] = f;
        taken[f] = true;
      }
    }
  }
  return repeated;
}

absl::Status MissingColumn(const PathsHeader& header, const std::string& column,
                           const std::string& needed) {
  std::vector<std::string> unused;
  for (size_t f = 0; f < header.fields.size(); ++f) {
    if (std::ranges::count(header.positions, f) == 0) unused.push_back(Quote(header.fields[f], 24));
    if (unused.size() == 8) break;
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the column '", column, "' is missing; ", needed,
                   unused.empty() ? "" : "; not used: ", absl::StrJoin(unused, ", ")));
}

}  // namespace

std::vector<std::string> PathsColumns(const v1::Scenario& scenario) {
  std::vector<std::string> columns = {"episode", "step"};
  columns.insert(columns.end(), scenario.state().begin(), scenario.state().end());
  columns.insert(columns.end(), scenario.control().begin(), scenario.control().end());
  return columns;
}

absl::StatusOr<PathsHeader> FindPathsHeader(absl::string_view text, absl::string_view name,
                                            const std::vector<std::string>& wanted) {
  const std::string needed = "the header needs " + absl::StrJoin(wanted, ", ");
  absl::Status error = FieldError(name, "no header was found; ", needed,
                                  ", separated by commas, semicolons or tabs");
  size_t fewest_missing = wanted.size();
  for (size_t line = 1; line <= limits::kPathsTitleLines + 1 && !text.empty(); ++line) {
    for (const char separator : {',', ';', '\t', '|'}) {
      PathsHeader header = {separator};
      absl::string_view window = text.substr(0, kHeaderBytes);
      if (!TakeRecord(window, separator, header.fields).ok()) continue;
      header.rows = text.substr(window.data() - text.data());
      const std::string* repeated = MatchColumns(wanted, header);
      const size_t missing = std::ranges::count(header.positions, kAbsent);
      if (missing == 0 && repeated == nullptr) return header;
      if (missing == 0) return LineError(name, line, "two columns are called '", *repeated, "'");
      if (missing < fewest_missing) {
        fewest_missing = missing;
        const size_t first =
            std::ranges::find(header.positions, kAbsent) - header.positions.begin();
        error = LineError(name, line, MissingColumn(header, wanted[first], needed).message());
      }
    }
    text.remove_prefix(text.find('\n') + 1);
  }
  return error;
}

}  // namespace feint
