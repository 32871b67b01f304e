#ifndef FEINT_SERVER_NETWORK_ADDRESS_H_
#define FEINT_SERVER_NETWORK_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace feint::server {

// Where to listen.
struct Address {
  // Reads HOST:PORT, [IPV6]:PORT, or :PORT for every interface. A name stands for one address,
  // IPv4 if it has one: gRPC would count binding any one of several as success.
  static absl::StatusOr<Address> Resolve(const std::string& text);

  std::string ToString() const;
  bool IsLoopback() const;

  // The reason why listening here failed, which neither gRPC nor CivetWeb reports.
  absl::Status WhyNotBound() const;

  std::string host;  // numeric
  int port = 0;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_NETWORK_ADDRESS_H_
