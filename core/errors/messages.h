// The parts that error messages are made of.
#ifndef FEINT_CORE_ERRORS_MESSAGES_H_
#define FEINT_CORE_ERRORS_MESSAGES_H_

#include <cstddef>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace feint {

// A user's text in quotes, on one line, as valid UTF-8 and cut to about `max_bytes`. gRPC replaces
// an error that is too long with one that names no cause.
std::string Quote(absl::string_view text, std::size_t max_bytes = 80);

// "; did you mean 'x'?" for the known name nearest to `name`. When none is near it lists a few of
// them, and when there are none it is empty.
std::string Suggestion(absl::string_view name, std::span<const std::string> known);

// INVALID_ARGUMENT with the message "<field>: <parts>".
template <typename... Parts>
absl::Status FieldError(absl::string_view field, const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(field, ": ", parts...));
}

// "<field>[<index>]" and "<field>.<key>". An odd key is quoted.
std::string Indexed(absl::string_view field, std::size_t index);
std::string Keyed(absl::string_view field, absl::string_view key);

// A FieldError unless `count` is at most `limit`. `unit` is plural.
absl::Status CheckLimit(absl::string_view field, std::size_t count, std::size_t limit,
                        absl::string_view unit);

// The same status, with "<context>: " before the message of an error.
absl::Status WithContext(absl::string_view context, const absl::Status& status);

// For a catch block: the error that fails the one call whose work has thrown. Running out of memory
// is UNAVAILABLE, since another replica or a later attempt may have enough.
absl::Status StatusOfCurrentException();

}  // namespace feint

#endif  // FEINT_CORE_ERRORS_MESSAGES_H_
