#ifndef FEINT_CORE_FILES_ARRAY_FORMATS_H_
#define FEINT_CORE_FILES_ARRAY_FORMATS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

inline constexpr absl::string_view kNpyMagic = "\x93NUMPY";

// NumPy's format, versions 1 to 3. A single number is a vector of one. Errors do not name the file.
absl::StatusOr<v1::Array> ParseNpy(absl::string_view bytes);

// Rows of numbers, after any titles, headers and comments. One row or one column is a vector.
absl::StatusOr<v1::Array> ParseArrayCsv(absl::string_view bytes, const std::string& name,
                                        const std::vector<std::string>& columns,
                                        std::vector<std::string>& warnings);

}  // namespace feint

#endif  // FEINT_CORE_FILES_ARRAY_FORMATS_H_
