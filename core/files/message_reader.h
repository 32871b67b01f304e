#ifndef FEINT_CORE_FILES_MESSAGE_READER_H_
#define FEINT_CORE_FILES_MESSAGE_READER_H_

#include "absl/status/status.h"
#include "core/files/yaml_tree.h"
#include "feint/host/scenario_source.h"

namespace feint {

// Fills `source.scenario` and `source.lines` from a document, field for field. Errors start with
// the file's name, the line and the field's path.
absl::Status ReadScenarioMessage(const YamlNode& root, ScenarioSource& source);

}  // namespace feint

#endif  // FEINT_CORE_FILES_MESSAGE_READER_H_
