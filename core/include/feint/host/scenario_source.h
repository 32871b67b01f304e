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

// The line, from 1, of each field path in a file, such as "regions.fire[0].circle".
using FieldLines = std::map<std::string, int>;

struct ScenarioSource {
  v1::Scenario scenario;

  // What messages call the file.
  std::string name;
  FieldLines lines;

  // The scenario file, then each ROS map's YAML file and image, and each file of arrays.
  std::vector<std::filesystem::path> files;

  // Oddities that the reader worked around, each starting with the name of a file.
  std::vector<std::string> warnings;

  // Puts "file:line: " before an error that starts with a field path. The line is that of the
  // longest part of the path that the file has; if it has none, the prefix is "file: ".
  absl::Status Locate(const absl::Status& status) const;

  // Puts the maps and arrays that the scenario names, from `folder`, into it.
  absl::Status InlineFiles(const std::filesystem::path& folder);
};

// Reads a file as ReadScenario does. `files_tried`, if given, receives every file that was opened
// or looked for, even when reading fails: a change to one of them may mend the error.
absl::StatusOr<ScenarioSource> ReadScenarioSource(
    const std::filesystem::path& file, std::vector<std::filesystem::path>* files_tried = nullptr);

// Reads the bytes of a scenario file called `name`. It opens no file, so `ros_map` stays as it is.
// `most_values`, unless it is 0, replaces the limit on the values of a file.
absl::StatusOr<ScenarioSource> ParseScenarioSource(absl::string_view bytes, std::string name,
                                                   size_t most_values = 0);

// Whether a file is the YAML file of a ROS map that can be read.
bool ReadsAsRosMap(const std::filesystem::path& file);

}  // namespace feint

#endif  // FEINT_HOST_SCENARIO_SOURCE_H_
