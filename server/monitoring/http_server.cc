#include "server/monitoring/http_server.h"

#include <civetweb.h>

#include <array>
#include <memory>
#include <thread>

#include "absl/strings/str_cat.h"
#include "server/load/sleep.h"
#include "server/log/log.h"

namespace feint::server {
namespace {

constexpr int kProbeTimeoutMs = 5000;

// CivetWeb takes its settings as text.
constexpr char kHttpThreads[] = "8";
constexpr char kRequestTimeoutMs[] = "5000";

// How often a server that is stopping connects to itself.
constexpr std::chrono::milliseconds kWakePeriod(5);

int Reply(mg_connection* connection, int status, const std::string& body) {
  mg_printf(connection,
            "HTTP/1.1 %d %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
            "Content-Length: %zu\r\nConnection: close\r\n\r\n",
            status, mg_get_response_code_text(connection, status), body.size());
  if (absl::string_view(mg_get_request_info(connection)->request_method) != "HEAD") {
    mg_write(connection, body.data(), body.size());
  }
  return status;
}

using Connection = std::unique_ptr<mg_connection, void (*)(mg_connection*)>;
using Error = std::array<char, 256>;

// Connects to a server on this machine that listens at `address`.
Connection Connect(const Address& address, Error& error) {
  std::string host = address.host;
  if (host == "0.0.0.0") host = "127.0.0.1";
  if (host == "::") host = "::1";
  return {mg_connect_client(host.c_str(), address.port, /*use_ssl=*/0, error.data(), error.size()),
          mg_close_connection};
}

}  // namespace

HttpServer::~HttpServer() {
  if (context_ == nullptr) return;
  // CivetWeb takes up to two seconds to notice that it should stop, unless a connection wakes it.
  const std::jthread waker([this](const std::stop_token& stop) {
    Error error;
    while (Sleep(kWakePeriod, stop)) Connect(address_, error);
  });
  mg_stop(context_);
}

absl::StatusOr<Address> HttpServer::Start(const Address& address) {
  const std::string text = address.ToString();
  const char* options[] = {"listening_ports",    text.c_str(),      "num_threads", kHttpThreads,
                           "request_timeout_ms", kRequestTimeoutMs, nullptr};
  mg_callbacks callbacks{};
  callbacks.begin_request = Answer;
  callbacks.log_message = [](const mg_connection*, const char* message) {
    LogFromLibrary(LogLevel::kDebug, "civetweb", message);
    return 1;
  };
  context_ = mg_start(&callbacks, this, options);
  if (context_ == nullptr) return address.WhyNotBound();
  mg_server_port bound{};
  mg_get_server_ports(context_, 1, &bound);
  address_ = {address.host, bound.port};
  return address_;
}

int HttpServer::Answer(mg_connection* connection) {
  const mg_request_info& request = *mg_get_request_info(connection);
  const auto& self = *static_cast<const HttpServer*>(request.user_data);
  const absl::string_view path = absl::NullSafeStringView(request.local_uri);
  if (path == "/metrics") return Reply(connection, 200, self.metrics_());
  if (path == "/healthz") return Reply(connection, 200, "ok\n");
  if (path == "/readyz") {
    return self.ready_ ? Reply(connection, 200, "ok\n") : Reply(connection, 503, "not ready\n");
  }
  return Reply(connection, 404, "This port serves /metrics, /healthz and /readyz.\n");
}

absl::Status ProbeReadiness(const Address& address) {
  Error error{};
  const Connection connection = Connect(address, error);
  if (connection == nullptr || mg_printf(connection.get(), "GET /readyz HTTP/1.0\r\n\r\n") <= 0 ||
      mg_get_response(connection.get(), error.data(), error.size(), kProbeTimeoutMs) < 0) {
    return absl::UnavailableError(
        absl::StrCat("no answer from ", address.ToString(), ": ", error.data()));
  }
  if (mg_get_response_info(connection.get())->status_code == 200) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat("the server at ", address.ToString(), " is not ready"));
}

}  // namespace feint::server
