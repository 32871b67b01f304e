#include "client/live/page_server.h"

#include <arpa/inet.h>
#include <civetweb.h>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/live/page_files.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint::live {
namespace {

constexpr char kHttpThreads[] = "32";
constexpr char kHttpTimeoutMs[] = "5000";
constexpr std::chrono::milliseconds kLongestWaitForNews(500);
constexpr int kMostCommandBytes = 4096;

constexpr absl::string_view kPlainText = "text/plain; charset=utf-8";

// The page loads nothing from elsewhere, and no other site may frame it or read from it.
constexpr absl::string_view kCommonHeaders =
    "Content-Security-Policy: default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "Cache-Control: no-store\r\n"
    "Connection: close\r\n";

int Respond(mg_connection* connection, int status, absl::string_view body,
            absl::string_view type = kPlainText) {
  const std::string response =
      absl::StrCat("HTTP/1.1 ", status, " ", mg_get_response_code_text(connection, status), "\r\n",
                   kCommonHeaders, "Content-Type: ", type, "\r\nContent-Length: ", body.size(),
                   "\r\n\r\n", body);
  mg_write(connection, response.data(), response.size());
  return status;
}

absl::string_view HeaderOf(const mg_connection* connection, const char* name) {
  return absl::NullSafeStringView(mg_get_header(connection, name));
}

absl::string_view MediaTypeOf(absl::string_view file) {
  if (absl::EndsWith(file, ".js")) return "text/javascript; charset=utf-8";
  if (absl::EndsWith(file, ".svg")) return "image/svg+xml";
  return absl::EndsWith(file, ".css") ? "text/css; charset=utf-8" : "text/html; charset=utf-8";
}

// In lower case, with no port and no brackets.
std::string HostIn(absl::string_view authority) {
  if (absl::ConsumePrefix(&authority, "["))
    return absl::AsciiStrToLower(authority.substr(0, authority.find(']')));
  return absl::AsciiStrToLower(authority.substr(0, authority.find(':')));
}

bool IsNumericHost(const std::string& host) {
  in6_addr parsed{};
  return inet_pton(AF_INET, host.c_str(), &parsed) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &parsed) == 1;
}

// A browser says where a request comes from. Another site may only link to the page.
bool IsFromAnotherSite(const mg_connection* connection, bool opens_the_page) {
  const absl::string_view origin = HeaderOf(connection, "Origin");
  if (!origin.empty() && origin != absl::StrCat("http://", HeaderOf(connection, "Host")))
    return true;
  if (opens_the_page && HeaderOf(connection, "Sec-Fetch-Dest") == "document") return false;
  const absl::string_view site = HeaderOf(connection, "Sec-Fetch-Site");
  return !site.empty() && site != "same-origin" && site != "none";
}

}  // namespace

PageServer::~PageServer() {
  if (context_ != nullptr) mg_stop(context_);
}

absl::StatusOr<server::Address> PageServer::Start(const std::string& listen) {
  FEINT_ASSIGN_OR_RETURN(const server::Address address, server::Address::Resolve(listen));
  given_host_ = HostIn(listen);
  on_loopback_ = address.IsLoopback();
  const std::string ports = address.ToString();
  const char* options[] = {
      "listening_ports", ports.c_str(), "num_threads", kHttpThreads, "request_timeout_ms",
      kHttpTimeoutMs,    "tcp_nodelay", "1",           nullptr};
  mg_callbacks callbacks{};
  callbacks.begin_request = [](mg_connection* connection) {
    return static_cast<const PageServer*>(mg_get_request_info(connection)->user_data)
        ->Answer(connection);
  };
  callbacks.log_message = [](const mg_connection*, const char*) { return 1; };
  context_ = mg_start(&callbacks, this, options);
  if (context_ == nullptr) return address.WhyNotBound();
  mg_server_port bound{};
  mg_get_server_ports(context_, 1, &bound);
  return server::Address{address.host, bound.port};
}

// Another site can point a name of its own at this machine, so no unknown name is accepted. The
// port may differ, since a container or a tunnel can map it.
bool PageServer::IsOwnHost(absl::string_view host_header) const {
  const std::string host = HostIn(host_header);
  if (host.empty()) return false;
  if (host == "localhost" || host == given_host_) return true;
  return IsNumericHost(host) && (!on_loopback_ || server::Address{host}.IsLoopback());
}

int PageServer::Answer(mg_connection* connection) const {
  const mg_request_info& request = *mg_get_request_info(connection);
  const absl::string_view method = request.request_method;
  const absl::string_view path = absl::NullSafeStringView(request.local_uri);
  if (!IsOwnHost(HeaderOf(connection, "Host")))
    return Respond(connection, 403,
                   "Use the address that feint live printed, or name the host in --listen.\n");
  if (IsFromAnotherSite(connection, method == "GET" && path == "/"))
    return Respond(connection, 403, "Only this page may use this address.\n");

  if (method == "POST" && path == "/command") return TakeCommand(connection);
  if (method != "GET") return Respond(connection, 405, "Only /command takes anything but GET.\n");
  if (path == "/news") {
    uint64_t serial = 0;
    if (!absl::SimpleAtoi(
            absl::StripPrefix(absl::NullSafeStringView(request.query_string), "after="), &serial))
      serial = 0;
    return Respond(connection, 200,
                   board_.NewsAfter(serial, Board::Clock::now() + kLongestWaitForNews),
                   "application/json");
  }
  const absl::string_view name = path == "/" ? "index.html" : absl::StripPrefix(path, "/");
  for (const PageFile& file : PageFiles()) {
    if (file.name == name) return Respond(connection, 200, file.text, MediaTypeOf(name));
  }
  return Respond(connection, 404, "There is no such page.\n");
}

int PageServer::TakeCommand(mg_connection* connection) const {
  // No form can send this type, and another site's script would have to ask first.
  if (!absl::StartsWith(HeaderOf(connection, "Content-Type"), "application/json"))
    return Respond(connection, 415, "A command is application/json.\n");
  const auto size = mg_get_request_info(connection)->content_length;
  if (size < 0 || size > kMostCommandBytes)
    return Respond(connection, 413,
                   absl::StrCat("A command states its length, which is at most ", kMostCommandBytes,
                                " bytes.\n"));
  std::string body(size, '\0');
  if (mg_read(connection, body.data(), body.size()) != size)
    return Respond(connection, 400, "The command was cut short.\n");
  absl::StatusOr<Command> command = Command::Parse(body);
  if (!command.ok())
    return Respond(connection, 400, absl::StrCat(command.status().message(), "\n"));
  if (!board_.Submit(*std::move(command)))
    return Respond(connection, 429, "Too many commands are waiting.\n");
  return Respond(connection, 202, "");
}

}  // namespace feint::live
