// The server's log: one line per event, on standard error.
#ifndef FEINT_SERVER_LOG_LOG_H_
#define FEINT_SERVER_LOG_LOG_H_

#include <initializer_list>
#include <utility>

#include "absl/strings/string_view.h"

namespace feint::server {

enum class LogLevel { kDebug, kInfo, kWarning, kError };
enum class LogFormat { kJson, kText };

using LogFields = std::initializer_list<std::pair<absl::string_view, absl::string_view>>;

// Call this before starting threads.
void ConfigureLog(LogLevel least, LogFormat format);

bool Logs(LogLevel level);

// `message` is a fixed phrase, and what varies goes in `fields`. Any bytes are safe in a value.
void Log(LogLevel level, absl::string_view message, LogFields fields = {});

// Logs a library's own words, at most ten times a second, since a peer can provoke them.
void LogFromLibrary(LogLevel level, absl::string_view library, absl::string_view text);

}  // namespace feint::server

#endif  // FEINT_SERVER_LOG_LOG_H_
