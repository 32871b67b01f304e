#include "server/log/log.h"

#include <array>
#include <atomic>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace feint::server {
namespace {

constexpr std::array kLevelNames = {"debug", "info", "warning", "error"};
constexpr int kLibraryLinesPerSecond = 10;

LogLevel least_level = LogLevel::kInfo;
LogFormat log_format = LogFormat::kJson;

std::string JsonString(absl::string_view text) {
  return nlohmann::json(std::string(text))
      .dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

void ConfigureLog(LogLevel least, LogFormat format) {
  least_level = least;
  log_format = format;
}

bool Logs(LogLevel level) { return level >= least_level; }

void Log(LogLevel level, absl::string_view message, LogFields fields) {
  if (!Logs(level)) return;
  const std::string time =
      absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(), absl::UTCTimeZone());
  const char* name = kLevelNames[static_cast<size_t>(level)];
  const bool json = log_format == LogFormat::kJson;
  std::string line = json ? absl::StrCat(R"({"time":")", time, R"(","level":")", name,
                                         R"(","message":)", JsonString(message))
                          : absl::StrCat(time, " ", name, ": ", message);
  for (const auto& [key, value] : fields) {
    absl::StrAppend(&line, json ? ",\"" : " ", key, json ? "\":" : "=", JsonString(value));
  }
  line += json ? "}\n" : "\n";
  std::fwrite(line.data(), 1, line.size(), stderr);
}

void LogFromLibrary(LogLevel level, absl::string_view library, absl::string_view text) {
  if (!Logs(level)) return;
  static std::atomic<int64_t> second = 0;
  static std::atomic<int> lines = 0;
  const int64_t now = absl::ToUnixSeconds(absl::Now());
  if (second.exchange(now) != now) lines = 0;
  if (++lines > kLibraryLinesPerSecond) return;
  Log(level, "library message", {{"library", library}, {"text", text}});
}

}  // namespace feint::server
