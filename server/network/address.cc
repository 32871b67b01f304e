#include "server/network/address.h"

#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <memory>
#include <system_error>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "core/errors/messages.h"

namespace feint::server {
namespace {

using Lookup = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

Lookup LookUp(const std::string& host, int port, int family) {
  const addrinfo hints{.ai_family = family, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int error = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found);
  return {error == 0 ? found : nullptr, freeaddrinfo};
}

}  // namespace

absl::StatusOr<Address> Address::Resolve(const std::string& text) {
  const size_t colon = text.rfind(':');
  int port = 0;
  if (colon == std::string::npos || !absl::SimpleAtoi(text.substr(colon + 1), &port) || port < 0 ||
      port > 65535) {
    return FieldError(Quote(text), "expected HOST:PORT, with a port from 0 to 65535");
  }
  std::string host = colon == 0 ? "0.0.0.0" : text.substr(0, colon);
  host = std::string(absl::StripSuffix(absl::StripPrefix(host, "["), "]"));
  Lookup found = LookUp(host, port, AF_INET);
  if (found == nullptr) found = LookUp(host, port, AF_INET6);
  std::array<char, NI_MAXHOST> numeric{};
  if (found == nullptr || getnameinfo(found->ai_addr, found->ai_addrlen, numeric.data(),
                                      numeric.size(), nullptr, 0, NI_NUMERICHOST) != 0) {
    return FieldError(Quote(text), "unknown host");
  }
  return Address{numeric.data(), port};
}

std::string Address::ToString() const {
  return absl::StrContains(host, ':') ? absl::StrCat("[", host, "]:", port)
                                      : absl::StrCat(host, ":", port);
}

bool Address::IsLoopback() const { return absl::StartsWith(host, "127.") || host == "::1"; }

absl::Status Address::WhyNotBound() const {
  std::string message = "cannot listen on " + ToString();
  if (const Lookup found = LookUp(host, port, AF_UNSPEC)) {
    const int descriptor = socket(found->ai_family, SOCK_STREAM, 0);
    if (descriptor < 0 || bind(descriptor, found->ai_addr, found->ai_addrlen) != 0) {
      message += ": " + std::generic_category().message(errno);
    }
    if (descriptor >= 0) close(descriptor);
  }
  return absl::UnavailableError(message);
}

}  // namespace feint::server
