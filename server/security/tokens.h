#ifndef FEINT_SERVER_SECURITY_TOKENS_H_
#define FEINT_SERVER_SECURITY_TOKENS_H_

#include <array>
#include <filesystem>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "feint/host/mutex.h"
#include "server/reload/watcher.h"

namespace feint::server {

enum class Role { kAgent, kAdmin };

// Decides who may call, from bearer tokens in files. Thread-safe.
class Tokens {
 public:
  // Either file may be empty, for none. Call Reload before Authorize.
  Tokens(std::filesystem::path agent_file, std::filesystem::path admin_file, bool loopback_only)
      : agent_file_(std::move(agent_file)),
        admin_file_(std::move(admin_file)),
        loopback_only_(loopback_only) {}

  // A bad file keeps its last good tokens.
  Faults Reload();

  // `authorization` is the call's header of that name, or empty.
  absl::Status Authorize(Role needed, absl::string_view authorization) const;

  // Tokens are kept and compared as SHA-256 digests, which hides their lengths too.
  using Digest = std::array<unsigned char, 32>;

 private:
  const std::filesystem::path agent_file_;
  const std::filesystem::path admin_file_;
  const bool loopback_only_;

  mutable Mutex mutex_;
  std::vector<Digest> agents_ ABSL_GUARDED_BY(mutex_);
  std::vector<Digest> admins_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace feint::server

#endif  // FEINT_SERVER_SECURITY_TOKENS_H_
