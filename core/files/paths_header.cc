#include "core/files/paths_header.h"

#include <algorithm>
#include <functional>
#include <map>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "core/errors/status_macros.h"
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
  return std::ranges::count(header.positions, field) > 0 ||
         std::ranges::any_of(header.formulas, [&](const auto& formula) {
           return std::ranges::count(formula.second.inputs(), field) > 0;
         });
}

// As in "time", "Time (s)", "time_ms", the "%time" of ROS and the "__time" of PlotJuggler.
bool NamesATime(const std::string& field) {
  const std::string loose = Loosely(absl::StripPrefix(absl::StripPrefix(field, "%"), "__"));
  const std::string word(loose.begin(), std::ranges::find_if_not(loose, absl::ascii_isalpha));
  return word == "time" || word == "timestamp" || word == "stamp" || word == "datetime" ||
         word == "seconds" || word == "secs" || loose == "date_time" || loose == "t" ||
         loose == "t_(s)" || loose == "t_[s]";
}

// Uses a time for the step, if that is asked for or there is no step.
void MatchTime(const PathsOptions& options, PathsHeader& header) {
  const auto named = options.columns.find("time");
  size_t& position = header.positions[PathsHeader::kStep];
  if (named == options.columns.end() &&
      (header.Has(PathsHeader::kStep) || options.columns.contains("step")))
    return;
  position = kAbsent;
  for (size_t f = 0; f < header.fields.size() && !header.timed; ++f) {
    header.timed = named != options.columns.end()
                       ? Loosely(header.fields[f]) == Loosely(named->second)
                       : NamesATime(header.fields[f]) && !IsUsed(header, f);
    if (header.timed) position = f;
  }
}

// Reads what the options give for a column as an expression, if no column has that name.
absl::Status MatchFormula(const std::string& text, size_t column, PathsHeader& header) {
  const auto find = [&](const std::string& name) -> std::optional<size_t> {
    for (const auto spell : {Exactly, Loosely}) {
      const auto found = std::ranges::find(header.fields, spell(name), spell);
      if (found != header.fields.end()) return found - header.fields.begin();
    }
    return std::nullopt;
  };
  absl::StatusOr<ColumnFormula> formula = ColumnFormula::Parse(text, find);
  if (formula.ok()) {
    header.formulas.emplace(column, *std::move(formula));
    return absl::OkStatus();
  }
  // A name such as /odom/x is more likely to be misspelt than meant as a quotient.
  const bool like_a_name = text.find_first_of("`(*+^") == text.npos;
  return like_a_name ? absl::NotFoundError(text) : formula.status();
}

// The end of a message, which lists the header's unused fields. Those that share the longest ending
// with `wanted` come first.
std::string UnusedFields(const PathsHeader& header, const std::string& wanted) {
  constexpr size_t kMostListed = 8;
  std::vector<std::string> unused;
  for (size_t f = 0; f < header.fields.size(); ++f) {
    if (!header.fields[f].empty() && !IsUsed(header, f)) unused.push_back(header.fields[f]);
  }
  if (unused.empty()) return "";
  const std::string loose = Loosely(wanted);
  std::ranges::stable_sort(unused, std::greater<>(), [&](const std::string& field) {
    const std::string other = Loosely(field);
    return std::mismatch(loose.rbegin(), loose.rend(), other.rbegin(), other.rend()).first -
           loose.rbegin();
  });
  const size_t more = unused.size() - std::min(unused.size(), kMostListed);
  unused.resize(unused.size() - more);
  for (std::string& field : unused) field = Quote(field);
  return absl::StrCat("; --column NAME=COLUMN can name one of ", absl::StrJoin(unused, ", "),
                      more > 0 ? absl::StrCat(" and ", more, " more") : "");
}

// Warns of states and controls that have no column, if the file has unused columns: they may be
// there under other names.
void WarnOfAbsentColumns(const std::vector<std::string>& names, PathsHeader& header) {
  std::vector<std::string> absent;
  for (size_t c = PathsHeader::kFirstState; c < names.size(); ++c) {
    if (!header.Has(c)) absent.push_back(names[c]);
  }
  if (absent.empty()) return;
  if (const std::string unused = UnusedFields(header, absent[0]); !unused.empty()) {
    header.warnings.push_back(absl::StrCat("with no column, these are inferred from the states: ",
                                           absl::StrJoin(absent, ", "), unused));
  }
}

// The columns that a header must have, by the scenario and the options.
class WantedColumns {
 public:
  static absl::StatusOr<WantedColumns> For(const v1::Scenario& scenario,
                                           const PathsOptions& options) {
    WantedColumns wanted(scenario, options);
    for (const auto& [scenario_name, source] : options.columns) {
      // A state or control may be called `step` or `time`, and then it is meant.
      const auto found = std::ranges::find(wanted.scenario_names_.rbegin(),
                                           wanted.scenario_names_.rend(), scenario_name);
      if (found == wanted.scenario_names_.rend() && scenario_name == "time") continue;
      if (found == wanted.scenario_names_.rend())
        return FieldError("renamed columns", Quote(scenario_name),
                          " is not episode, step, time, a state or a control");
      const size_t column = wanted.scenario_names_.rend() - found - 1;
      wanted.sources_[column] = source;
      wanted.named_.push_back(column);
      if (column != PathsHeader::kStep) wanted.time_options_.columns.erase(scenario_name);
    }
    return wanted;
  }

  struct Match {
    std::vector<std::string> missing;
    size_t found = 0;
    absl::Status error;  // of a header that lacks nothing
  };

  // Finds the columns among the header's fields.
  Match FindIn(PathsHeader& header) const {
    Match match;
    if (const std::string* repeated = MatchColumns(sources_, header))
      match.error =
          absl::InvalidArgumentError(absl::StrCat("two columns are called '", *repeated, "'"));
    const auto compute = [&](size_t column, const std::string& scenario_name,
                             const std::string& text) {
      const absl::Status status = column == PathsHeader::kEpisode
                                      ? absl::NotFoundError(text)
                                      : MatchFormula(text, column, header);
      if (absl::IsNotFound(status)) {
        match.missing.emplace_back(status.message());
      } else {
        match.error.Update(WithContext("the expression for " + scenario_name, status));
      }
    };
    for (const size_t column : named_) {
      if (!header.Has(column)) compute(column, scenario_names_[column], sources_[column]);
    }
    MatchTime(time_options_, header);
    if (!header.Has(PathsHeader::kStep) && time_options_.columns.contains("time")) {
      compute(PathsHeader::kStep, "time", time_options_.columns.at("time"));
      header.timed = true;
    } else if (!header.Has(PathsHeader::kStep) && !time_options_.columns.contains("step")) {
      match.missing.emplace_back("step");
    }

    bool any_state = false;
    for (size_t column = 0; column < scenario_names_.size(); ++column) {
      const bool is_state = column >= PathsHeader::kFirstState && column < first_control_;
      any_state = any_state || (is_state && (header.Has(column) || IsNamed(column)));
      match.found += header.Has(column) ? 1 : 0;
    }
    if (!any_state && first_control_ > PathsHeader::kFirstState)
      match.missing.push_back(scenario_names_[PathsHeader::kFirstState]);
    return match;
  }

  // Whether the options give the column of any state. Such a user knows how to name the others, and
  // needs no warning.
  bool NamesAState() const {
    return std::ranges::any_of(named_, [&](size_t column) {
      return column >= PathsHeader::kFirstState && column < first_control_;
    });
  }

 private:
  WantedColumns(const v1::Scenario& scenario, PathsOptions options)
      : scenario_names_(PathsColumns(scenario)),
        sources_(scenario_names_),
        first_control_(PathsHeader::kFirstState + StateNames(scenario).size()),
        time_options_(std::move(options)) {}

  bool IsNamed(size_t column) const { return std::ranges::count(named_, column) > 0; }

  std::vector<std::string> scenario_names_;
  std::vector<std::string> sources_;  // for each of those, the file's column or an expression
  size_t first_control_;
  std::vector<size_t> named_;  // the columns whose source the options give
  PathsOptions time_options_;  // with only the columns that say where the step or time is
};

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
  FEINT_ASSIGN_OR_RETURN(const WantedColumns wanted, WantedColumns::For(scenario, options));
  const std::string needed =
      "the header needs step or time, and some of " + absl::StrJoin(StateNames(scenario), ", ");
  absl::Status error = FieldError(name, "no header was found; ", needed,
                                  ", separated by commas, semicolons or tabs");
  size_t most_found = 0;
  const char* const start = text.data();
  for (size_t line = 1; line <= limits::kPathsTitleLines + 1 && !text.empty(); ++line) {
    for (const char separator : {',', ';', '\t', '|'}) {
      PathsHeader header = {separator};
      absl::string_view window = text.substr(0, kHeaderBytes);
      if (!TakeRecord(window, separator, header.fields).ok()) continue;
      header.bytes = window.data() - start;
      const WantedColumns::Match match = wanted.FindIn(header);
      if (match.missing.empty()) {
        if (!match.error.ok()) return LineError(name, line, match.error.message());
        if (!wanted.NamesAState()) WarnOfAbsentColumns(PathsColumns(scenario), header);
        return header;
      }
      if (match.found <= most_found) continue;
      most_found = match.found;
      error = LineError(name, line, "the column ", Quote(match.missing[0]), " is missing; ", needed,
                        UnusedFields(header, match.missing[0]));
    }
    text.remove_prefix(text.find('\n') + 1);
  }
  return error;
}

}  // namespace feint
