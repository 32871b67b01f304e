#ifndef FEINT_CLIENT_JOBS_OUTPUT_FILES_H_
#define FEINT_CLIENT_JOBS_OUTPUT_FILES_H_

#include <filesystem>
#include <initializer_list>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace feint::jobs {

// INVALID_ARGUMENT if `file` cannot be written or is one of the command's `other` files, so that
// long work does not start in vain. An empty path passes.
absl::Status CheckOutput(const std::filesystem::path& file,
                         std::initializer_list<std::filesystem::path> others);

// Replaces `file` in one step, or leaves it as it was. Pipes and devices are written in place.
absl::Status WriteOutput(const std::filesystem::path& file, absl::string_view content);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_OUTPUT_FILES_H_
