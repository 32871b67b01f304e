#include "client/jobs/output/progress.h"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <iostream>
#include <mutex>
#include <utility>

#include "absl/strings/str_format.h"

namespace feint::jobs {

Progress::Progress(std::string label) : label_(std::move(label)) {
  if (isatty(STDERR_FILENO) != 0) {
    thread_ = std::jthread([this](const std::stop_token& stop) { Show(stop); });
  }
}

void Progress::Show(const std::stop_token& stop) const {
  constexpr int kBarWidth = 20;
  constexpr std::chrono::milliseconds kRefreshPeriod(250);
  const auto start = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any timer;
  std::string line;
  while (!timer.wait_for(lock, stop, kRefreshPeriod, [&] { return stop.stop_requested(); })) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    line = absl::StrFormat("%s  %.0f s", label_, elapsed.count());
    // A server reports no fraction.
    if (const double fraction = std::min(fraction_.load(), 1.0); fraction > 0) {
      absl::StrAppendFormat(&line, "  [%-*s] %.0f%%", kBarWidth,
                            std::string(kBarWidth * fraction, '='), 100 * fraction);
    }
    std::cerr << '\r' + line;
  }
  if (!line.empty()) std::cerr << '\r' + std::string(line.size(), ' ') + '\r';
}

}  // namespace feint::jobs
