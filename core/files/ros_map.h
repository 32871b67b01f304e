#ifndef FEINT_CORE_FILES_ROS_MAP_H_
#define FEINT_CORE_FILES_ROS_MAP_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Reads a ROS map's YAML file and its image, as docs/maps.md describes. Adds each file that it
// tries to open to `files`, and oddities that it works around to `warnings`.
absl::StatusOr<v1::Map> ReadRosMap(const std::filesystem::path& file,
                                   std::vector<std::filesystem::path>& files,
                                   std::vector<std::string>& warnings);

}  // namespace feint

#endif  // FEINT_CORE_FILES_ROS_MAP_H_
