#ifndef FEINT_SERVER_SECURITY_CERTIFICATES_H_
#define FEINT_SERVER_SECURITY_CERTIFICATES_H_

#include <filesystem>
#include <optional>
#include <string>

#include "feint/host/mutex.h"
#include "server/reload/watcher.h"

namespace feint::server {

// The server's TLS files, which are only handed on once they are whole and belong together. gRPC's
// own file watcher takes whatever it finds, so a renewal caught half-way would stop all handshakes.
// Thread-safe.
class Certificates {
 public:
  struct Files {
    std::filesystem::path chain;  // empty for no TLS
    std::filesystem::path key;
    std::filesystem::path client_authorities;  // empty for no client certificates
  };

  struct Pem {
    bool operator==(const Pem&) const = default;

    std::string chain;
    std::string key;
    std::string client_authorities;
  };

  explicit Certificates(Files files) : files_(std::move(files)) {}

  bool enabled() const { return !files_.chain.empty(); }
  bool mutual() const { return !files_.client_authorities.empty(); }

  Faults Reload();

  // The last good contents, unless an earlier call has returned them.
  std::optional<Pem> TakeUpdate();

 private:
  const Files files_;

  Mutex mutex_;
  Pem good_ ABSL_GUARDED_BY(mutex_);
  std::optional<Pem> update_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace feint::server

#endif  // FEINT_SERVER_SECURITY_CERTIFICATES_H_
