#ifndef FEINT_SCENARIO_FILE_H_
#define FEINT_SCENARIO_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Reads a YAML or JSON scenario file, with the files that it extends and the maps and arrays that
// it names.
//
// Only the file's form is checked here: Model::Compile checks its meaning. A missing file is
// NOT_FOUND, and a malformed one is INVALID_ARGUMENT, as in "robot.yaml:7: horizon: ...".
absl::StatusOr<v1::Scenario> ReadScenario(const std::filesystem::path& file);

// The text of a scenario file that reads back as the same scenario, with the same revision.
std::string ScenarioToYaml(const v1::Scenario& scenario);

}  // namespace feint

#endif  // FEINT_SCENARIO_FILE_H_
