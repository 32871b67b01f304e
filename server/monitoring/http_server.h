#ifndef FEINT_SERVER_MONITORING_HTTP_SERVER_H_
#define FEINT_SERVER_MONITORING_HTTP_SERVER_H_

#include <atomic>
#include <functional>
#include <string>

#include "absl/status/status.h"
#include "server/network/address.h"

struct mg_connection;
struct mg_context;

namespace feint::server {

// Serves /metrics, /healthz and /readyz, from Start until destruction.
class HttpServer {
 public:
  explicit HttpServer(std::function<std::string()> metrics) : metrics_(std::move(metrics)) {}
  HttpServer(const HttpServer&) = delete;
  ~HttpServer();

  // Returns the address that was bound.
  absl::StatusOr<Address> Start(const Address& address);

  void set_ready(bool ready) { ready_ = ready; }

 private:
  static int Answer(mg_connection* connection);

  const std::function<std::string()> metrics_;
  std::atomic<bool> ready_ = false;
  Address address_;
  mg_context* context_ = nullptr;
};

// Whether the HttpServer that listens at `address` says that it is ready.
absl::Status ProbeReadiness(const Address& address);

}  // namespace feint::server

#endif  // FEINT_SERVER_MONITORING_HTTP_SERVER_H_
