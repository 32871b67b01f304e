// Bounds on the size of files. docs/limits.md lists them for users.
#ifndef FEINT_CORE_FILES_LIMITS_H_
#define FEINT_CORE_FILES_LIMITS_H_

#include <cstddef>

namespace feint::limits {

inline constexpr size_t kYamlBytes = size_t{96} << 20;  // holds the largest maps in base64
inline constexpr size_t kYamlValues = 4'000'000;        // and as many punctuation marks
inline constexpr size_t kYamlLookahead = 250'000;       // punctuation marks; see yaml_input.h
inline constexpr size_t kYamlEntries = 100'000;  // of one list or mapping, but for a map's cells
inline constexpr size_t kYamlDepth = 32;
inline constexpr size_t kBaseFiles = 32;  // that one scenario extends, directly or not
inline constexpr size_t kRosMapBytes = size_t{1} << 20;
inline constexpr size_t kImageBytes = size_t{256} << 20;
inline constexpr size_t kArrayFileBytes = size_t{128} << 20;
inline constexpr size_t kNpyBytes = size_t{33} << 20;  // holds the most entries, as doubles
inline constexpr size_t kPathsBytes = size_t{512} << 20;
inline constexpr size_t kPathsColumns = 16'384;
inline constexpr size_t kPathsTitleLines = 100;
inline constexpr double kPauseSteps = 100'000;  // a longer pause between times ends an episode

}  // namespace feint::limits

#endif  // FEINT_CORE_FILES_LIMITS_H_
