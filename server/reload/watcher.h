#ifndef FEINT_SERVER_RELOAD_WATCHER_H_
#define FEINT_SERVER_RELOAD_WATCHER_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <set>
#include <string>
#include <thread>

#include "absl/status/status.h"

namespace feint::server {

// What is wrong with some files: one message for each fault, naming its file.
using Faults = std::set<std::string>;

// Reloads one source of files again and again, and reports its faults to the log and the metrics.
//
// It polls, because change notifications miss other machines' writes to a shared volume.
class Watcher {
 public:
  // `reload` applies what has changed, keeps the last good state of the rest, and returns every
  // fault that stands.
  Watcher(std::string source, std::function<Faults()> reload)
      : source_(std::move(source)), reload_(std::move(reload)) {}

  // Each reloads once, and may be called only before Start. Check returns the faults as
  // INVALID_ARGUMENT. Reload writes them to the log and counts them.
  absl::Status Check() const;
  void Reload();

  // Goes on reloading, in a thread of its own, until destruction.
  void Start(std::chrono::duration<double> period);

  const std::string& source() const { return source_; }
  int standing_faults() const { return standing_faults_; }
  int total_faults() const { return total_faults_; }

 private:
  const std::string source_;
  const std::function<Faults()> reload_;
  Faults faults_;
  std::atomic<int> standing_faults_ = 0;
  std::atomic<int> total_faults_ = 0;
  std::jthread thread_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RELOAD_WATCHER_H_
