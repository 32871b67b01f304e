#ifndef FEINT_CLIENT_JOBS_OUTPUT_PROGRESS_H_
#define FEINT_CLIENT_JOBS_OUTPUT_PROGRESS_H_

#include <atomic>
#include <string>
#include <thread>

#include "feint/call_options.h"

namespace feint::jobs {

// While it lives, shows a line of progress on standard error, if that is a terminal and the work is
// slow. Any thread may report.
class Progress {
 public:
  explicit Progress(std::string label);

  void Set(double fraction) { fraction_ = fraction; }
  void Add(double fraction) { fraction_ += fraction; }

  // Options with which a call reports here.
  CallOptions Options() {
    return {.progress = [this](double fraction) { Set(fraction); }};
  }

 private:
  void Show(const std::stop_token& stop) const;

  std::string label_;
  std::atomic<double> fraction_ = 0;
  std::jthread thread_;
};

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_OUTPUT_PROGRESS_H_
