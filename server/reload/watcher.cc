#include "server/reload/watcher.h"

#include "absl/strings/str_join.h"
#include "server/load/sleep.h"
#include "server/log/log.h"

namespace feint::server {

absl::Status Watcher::Check() const {
  const Faults faults = reload_();
  return faults.empty() ? absl::OkStatus()
                        : absl::InvalidArgumentError(absl::StrJoin(faults, "; "));
}

void Watcher::Start(std::chrono::duration<double> period) {
  thread_ = std::jthread([this, period](const std::stop_token& stop) {
    while (Sleep(period, stop)) Reload();
  });
}

void Watcher::Reload() {
  Faults faults = reload_();
  for (const std::string& fault : faults) {
    if (faults_.contains(fault)) continue;
    Log(LogLevel::kError, "reload failed", {{"source", source_}, {"error", fault}});
    ++total_faults_;
  }
  if (faults.empty() && !faults_.empty()) {
    Log(LogLevel::kInfo, "reload recovered", {{"source", source_}});
  }
  faults_ = std::move(faults);
  standing_faults_ = faults_.size();
}

}  // namespace feint::server
