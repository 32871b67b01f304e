// Files and their text, as editors, spreadsheets and loggers save them.
#ifndef FEINT_HOST_TEXT_FILE_H_
#define FEINT_HOST_TEXT_FILE_H_

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/errors/messages.h"

namespace feint {

// The bytes of a file or pipe. Errors start with its name.
absl::StatusOr<std::string> ReadFile(const std::filesystem::path& file, std::size_t max_bytes);

// Turns UTF-16 and UTF-32 into UTF-8, drops a byte-order mark and ends every line with '\n'.
// Binary data is refused. Bytes of a legacy code page stay, since they do no harm in a comment:
// check IsUtf8 before keeping any part of the text.
absl::StatusOr<std::string> DecodeText(absl::string_view bytes, absl::string_view name);

bool IsUtf8(absl::string_view text);

// A decimal number or an infinity, which may be YAML's ".inf". Never NaN, and never an overflow.
std::optional<double> ParseNumber(absl::string_view text);

// The shortest text that ParseNumber reads as the same number.
std::string FormatNumber(double value);

// INVALID_ARGUMENT with the message "<name>:<line>: <parts>".
template <typename... Parts>
absl::Status LineError(absl::string_view name, std::size_t line, const Parts&... parts) {
  return FieldError(absl::StrCat(name, ":", line), parts...);
}

}  // namespace feint

#endif  // FEINT_HOST_TEXT_FILE_H_
