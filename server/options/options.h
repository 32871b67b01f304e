#ifndef FEINT_SERVER_OPTIONS_OPTIONS_H_
#define FEINT_SERVER_OPTIONS_OPTIONS_H_

#include <cstddef>
#include <filesystem>
#include <variant>
#include <vector>

#include "server/log/log.h"
#include "server/network/address.h"
#include "server/security/certificates.h"

namespace feint::server {

inline constexpr int kFailureStatus = 1;
inline constexpr int kBadInputStatus = 2;

// The flags, which docs/server.md describes.
struct Options {
  size_t request_bytes() const { return static_cast<size_t>(request_memory_mb) << 20; }

  Address listen{"127.0.0.1", 50051};
  Address metrics_listen{"127.0.0.1", 9464};

  std::filesystem::path scenarios;
  std::filesystem::path data_dir;
  bool data_dir_given = false;
  std::vector<std::filesystem::path> plugins;
  std::filesystem::path model_folder;
  int max_scenarios = 1000;
  int max_revisions = 8;
  double reload_seconds = 1;

  int threads = 1;
  int max_queue = 256;
  int request_memory_mb = 512;
  int grid_cache_mb = 512;

  double drain_delay_seconds = 0;
  double drain_timeout_seconds = 20;
  double max_connection_age_seconds = 300;

  Certificates::Files tls;
  std::filesystem::path agent_token_file;
  std::filesystem::path admin_token_file;

  LogLevel log_level = LogLevel::kInfo;
  LogFormat log_format = LogFormat::kJson;

  bool probe = false;
};

// Reads the flags and the environment. After printing help, the version or an error, it returns the
// exit status instead.
std::variant<Options, int> ParseOptions(int argc, const char* const* argv);

}  // namespace feint::server

#endif  // FEINT_SERVER_OPTIONS_OPTIONS_H_
