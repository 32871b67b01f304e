#ifndef FEINT_CLIENT_CLI_FLAGS_H_
#define FEINT_CLIENT_CLI_FLAGS_H_

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "feint/client.h"
#include "feint/host/paths_csv.h"
#include "feint/v1/controller.pb.h"

namespace feint::cli {

// The command line. docs/cli.md says which command takes what.
struct Flags {
  // A file or, with a server, an id.
  std::string scenario;
  bool json = false;

  // The flags that are fields of a request. It always has a seed.
  v1::ComputeActionRequest request;

  // Where the work is done. An empty `server` means in this process.
  std::string server;
  ClientOptions connection;
  std::optional<std::chrono::nanoseconds> timeout;
  int threads = 0;
  std::vector<std::filesystem::path> plugins;
  std::filesystem::path model_folder;

  // simulate, evaluate and audit. `paths` is simulate's output and audit's input.
  std::vector<double> kl_weights;
  std::optional<double> kl_budget;
  std::optional<double> significance;
  bool return_roc = false;
  bool return_steps = false;
  std::filesystem::path paths;
  std::filesystem::path report;
  std::vector<std::string> plane;  // two states, or none

  // audit and watch.
  std::map<std::string, double> noise;
  PathsOptions log;
  bool once = false;

  // simulate.
  uint64_t episodes = 1;
  int steps = 0;
  int delay = 0;
  bool no_pending_actions = false;
  bool follow_reference = false;
  bool audit = false;

  // simulate and load. Zero agents leaves the number to the command, and zero rate is closed loop.
  int agents = 0;
  double rate = 0;
  double seconds = 10;
};

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_FLAGS_H_
