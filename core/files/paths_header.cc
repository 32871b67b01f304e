#include "core/files/paths_header.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "core/files/csv.h"
#include "core/files/limits.h"
#include "feint/host/scenario_message.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

constexpr size_t kAbsent = PathsHeader::kAbsent;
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

bool IsUsed(const PathsHeader& header, size_t field) {
  return std::ranges::count(header.positions, field) > 0;
}

// As in "time", "Time (s)", "time_ms" and the "%time" of ROS.
bool NamesATime(const std::string& field) {
  const std::string loose = Loosely(absl::StripPrefix(field, "%"));
  const std::string word(loose.begin(), std::ranges::find_if_not(loose, absl::ascii_isalpha));
  return word == "time" || word == "timestamp" || word == "stamp" || word == "datetime" ||
         word == "seconds" || word == "secs" || loose == "date_time" || loose == "t" ||
         loose == "t_(s)" || loose == "t_[s]";
}

// Uses a time for the step, if that is asked for or there is no step.
void MatchTime(const PathsOptions& options, PathsHeader& header) {
  const auto named = options.columns.find("time");
  size_t& position = header.positions[PathsHeader::kStep];
  if (named == options.columns.end() && (position != kAbsent || options.columns.contains("step")))
    return;
  position = kAbsent;
  for (size_t f = 0; f < header.fields.size() && !header.timed; ++f) {
    header.timed = named != options.columns.end()
                       ? Loosely(header.fields[f]) == Loosely(named->second)
                       : NamesATime(header.fields[f]) && !IsUsed(header, f);
    if (header.timed) position = f;
  }
}

std::string UnusedFields(const PathsHeader& header) {
  std::vector<std::string> unused;
  for (size_t f = 0; f < header.fields.size() && unused.size() < 8; ++f) {
    if (!header.fields[f].empty() && !IsUsed(header, f))
      unused.push_back(Quote(header.fields[f], 24));
  }
  return unused.empty() ? ""
                        : "; --column NAME=COLUMN can name one of " + absl::StrJoin(unused, ", ");
}

// A control that is absent beside columns that are not used may only have another name.
void WarnOfAbsentControls(const std::vector<std::string>& names, size_t first_control,
                          PathsHeader& header) {
  std::vector<std::string> absent;
  for (size_t c = first_control; c < names.size(); ++c) {
    if (header.positions[c] == kAbsent) absent.push_back(names[c]);
  }
  if (const std::string unused = UnusedFields(header); !absent.empty() && !unused.empty()) {
    header.warnings.push_back(absl::StrCat("with no column, these are inferred from the states: ",
                                           absl::StrJoin(absent, ", "), unused));
  }
}

}  // namespace

std::vector<std::string> PathsColumns(const v1::Scenario& scenario) {
  std::vector<std::string> columns = {"episode", "step"};
  for (const Names& names : {StateNames(scenario), ControlNames(scenario)})
    columns.insert(columns.end(), names.begin(), names.end());
  return columns;
}

absl::StatusOr<PathsHeader> FindPathsHeader(absl::string_view text, absl::string_view name,
                                            const v1::Scenario& scenario,
                                            const PathsOptions& options) {
  const std::vector<std::string> names = PathsColumns(scenario);
  const size_t first_control = PathsHeader::kFirstState + StateNames(scenario).size();
  std::vector<std::string> wanted = names;
  std::vector<bool> required(names.size());
  std::fill(required.begin() + PathsHeader::kStep, required.begin() + first_control, true);
  PathsOptions of_time = options;
  for (const auto& [ours, theirs] : options.columns) {
    // A state or control may be called `step` or `time`, and then it is meant.
    const auto found = std::ranges::find(names.rbegin(), names.rend(), ours);
    if (found == names.rend() && ours == "time") continue;
    if (found == names.rend())
      return FieldError("renamed columns", Quote(ours),
                        " is not episode, step, time, a state or a control");
    const size_t index = names.rend() - found - 1;
    wanted[index] = theirs;
    required[index] = true;
    if (index != PathsHeader::kStep) of_time.columns.erase(ours);
  }
  const std::string needed =
      "the header needs step or time, and " + absl::StrJoin(StateNames(scenario), ", ");
  absl::Status error = FieldError(name, "no header was found; ", needed,
                                  ", separated by commas, semicolons or tabs");
  size_t fewest_missing = std::ranges::count(required, true);
  const char* const start = text.data();
  for (size_t line = 1; line <= limits::kPathsTitleLines + 1 && !text.empty(); ++line) {
    for (const char separator : {',', ';', '\t', '|'}) {
      PathsHeader header = {separator};
      absl::string_view window = text.substr(0, kHeaderBytes);
      if (!TakeRecord(window, separator, header.fields).ok()) continue;
      header.bytes = window.data() - start;
      const std::string* repeated = MatchColumns(wanted, header);
      MatchTime(of_time, header);
      std::vector<std::string> missing;
      for (size_t c = 0; c < wanted.size(); ++c) {
        if (!required[c] || header.positions[c] != kAbsent) continue;
        missing.push_back(c == PathsHeader::kStep && of_time.columns.contains("time")
                              ? of_time.columns.at("time")
                              : wanted[c]);
      }
      if (missing.empty() && repeated != nullptr)
        return LineError(name, line, "two columns are called '", *repeated, "'");
      if (missing.empty()) {
        WarnOfAbsentControls(names, first_control, header);
        return header;
      }
      if (missing.size() >= fewest_missing) continue;
      fewest_missing = missing.size();
      error = LineError(name, line, "the column ", Quote(missing[0]), " is missing; ", needed,
                        UnusedFields(header));
    }
    text.remove_prefix(text.find('\n') + 1);
  }
  return error;
}

}  // namespace feint
