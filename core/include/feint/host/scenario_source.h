// Scenario files, with what it takes to point at a line of one and to watch it for changes.
#ifndef FEINT_HOST_SCENARIO_SOURCE_H_
#define FEINT_HOST_SCENARIO_SOURCE_H_

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Where a value stands: in which of a scenario's files, and on which line, from 1.
struct FileLine {
  bool operator==(const FileLine&) const = default;

  int file = 0;
  int line = 0;
};

// By field path, such as "regions.fire[0].circle".
using FieldLines = std::map<std::string, FileLine>;

struct ScenarioSource {
  v1::Scenario scenario;

  // What messages call the file.
  std::string name;
  FieldLines lines;

  // The files that it extends, directly or not.
  std::vector<std::filesystem::path> bases;

  // File 0 is the scenario's own, and the bases follow.
  std::string NameOf(int file) const { return file == 0 ? name : bases[file - 1].string(); }

  // The scenario file, its bases, then each ROS map's YAML file and image, and each file of arrays.
  std::vector<std::filesystem::path> files;

  // Oddities that the reader worked around, each starting with the name of a file.
  std::vector<std::string> warnings;

  // Puts "file:line: " before an error that starts with a field path. The line is that of the
  // longest part of the path that the file has; if it has none, the prefix is "file: ".
  absl::Status Locate(const absl::Status& status) const;
};

// Reads a file as ReadScenario does. `files_tried`, if given, receives every file that was opened
// or looked for, even when reading fails: a change to one of them may mend the error.
absl::StatusOr<ScenarioSource> ReadScenarioSource(
    const std::filesystem::path& file, std::vector<std::filesystem::path>* files_tried = nullptr);

// Reads the bytes of a scenario file called `name`. It opens no file, so `ros_map` stays as it is,
// and `extends` is an error.
// `most_values`, unless it is 0, replaces the limit on the values of a file.
absl::StatusOr<ScenarioSource> ParseScenarioSource(absl::string_view bytes, std::string name,
                                                   size_t most_values = 0);

// The same for text that may name files, which are found from the working directory.
absl::StatusOr<ScenarioSource> ReadScenarioText(absl::string_view bytes, std::string name);

// Whether a file is the YAML file of a ROS map that can be read.
bool ReadsAsRosMap(const std::filesystem::path& file);

}  // namespace feint

#endif  // FEINT_HOST_SCENARIO_SOURCE_H_
