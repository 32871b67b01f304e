// Paths files: the CSV format of docs/logs.md.
#ifndef FEINT_HOST_PATHS_CSV_H_
#define FEINT_HOST_PATHS_CSV_H_

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "feint/v1/controller.pb.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

struct PathsOptions {
  // For some of "episode", "step", "time", the states and the controls: the name of the file's
  // column, or an expression of its columns.
  std::map<std::string, std::string> columns;

  // For a time column: the seconds that a step takes. Default: the scenario's parameter `dt`, or
  // else what the rows show.
  std::optional<double> period;
};

struct PathsLog {
  struct Episode {
    v1::Path path;
    absl::Status error;                   // unless OK, the path has only its label
    std::vector<std::string> notes = {};  // what was done to its rows, for people to read
  };

  std::vector<Episode> episodes;  // in order of first appearance
  std::vector<std::string> warnings;
  size_t wrong_times = 0;  // for a whole file: how many rows were left out for a wrong time

  // For a whole file with times, if the period or `dt` gives their unit: the mean length of a step.
  std::optional<double> step_seconds = std::nullopt;
};

// The scenario gives the names of the columns. A missing file is NOT_FOUND. One that is malformed
// as a whole, or in every episode, is INVALID_ARGUMENT, as in "log.csv:12: ...".
absl::StatusOr<PathsLog> ReadPaths(const std::filesystem::path& file, const v1::Scenario& scenario,
                                   const PathsOptions& options = {});

// The same for the bytes of a file called `name`.
absl::StatusOr<PathsLog> ParsePaths(absl::string_view bytes, absl::string_view name,
                                    const v1::Scenario& scenario, const PathsOptions& options = {});

// Reads a file that is still being written.
class PathsFollower {
 public:
  PathsFollower(std::string name, v1::Scenario scenario, PathsOptions options);
  ~PathsFollower();

  // Takes the file's next bytes, and returns the runs of steps in the lines that they complete.
  // Timed rows may be held back for a while. A bad row is a warning, and is dropped. At the `end`,
  // a last line needs no line end.
  absl::StatusOr<PathsLog> Feed(absl::string_view bytes, bool end);

 private:
  class State;
  std::unique_ptr<State> state_;
};

// A file is its header and then each path. Numbers read back exactly, and a spreadsheet takes no
// label for a formula. The caller checks the stream for errors.
void WritePathsHeader(const v1::Scenario& scenario, std::ostream& out);
void WritePath(const v1::Path& path, const v1::Scenario& scenario, std::ostream& out);

}  // namespace feint

#endif  // FEINT_HOST_PATHS_CSV_H_
