#ifndef FEINT_CLIENT_CLI_FLAGS_H_
#define FEINT_CLIENT_CLI_FLAGS_H_

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/jobs/settings.h"
#include "feint/client.h"
#include "feint/host/paths_csv.h"

namespace feint::cli {

// The commands are thin layers over client/jobs, and use its types and formatting throughout.
using namespace jobs;  // NOLINT(google-build-using-namespace)

// The command line. docs/cli.md says which command takes what.
struct Flags : Settings {
  // A file or, with a server, an id.
  std::string scenario;
  bool json = false;

  // Where the work is done. An empty `server` means in this process.
  std::string server;
  ClientOptions connection;
  std::optional<std::chrono::nanoseconds> timeout;
  std::vector<std::filesystem::path> plugins;
  std::filesystem::path model_folder;

  // simulate, evaluate and audit. `paths` is simulate's output and audit's input.
  std::vector<double> kl_weights;
  std::optional<double> kl_budget;
  uint32_t mission_episodes = 0;  // for evaluate; 0 leaves the number to the call
  std::string varied;             // a parameter, or empty
  std::vector<double> varied_values;
  bool return_roc = false;
  bool return_steps = false;
  bool follow_reference = false;
  std::filesystem::path paths;
  std::filesystem::path report;

  // audit and watch.
  PathsOptions log;
  bool once = false;

  // live. Empty chooses a port on loopback.
  std::string listen;

  // load. Zero rate is closed loop.
  double rate = 0;
  double seconds = 10;
};

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_FLAGS_H_
