#ifndef FEINT_CLIENT_CPP_REPLICAS_H_
#define FEINT_CLIENT_CPP_REPLICAS_H_

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/client.h"
#include "feint/v1/controller.grpc.pb.h"
#include "feint/v1/registry.grpc.pb.h"
#include "grpcpp/security/credentials.h"

namespace feint {

// The connections behind a Client. Each entry of an address list has a channel of its own, because
// one gRPC channel can list IP addresses but not names. Threads may share a Replicas.
class Replicas {
 public:
  using Deadline = std::chrono::system_clock::time_point;

  struct Connection {
    size_t endpoint;   // an index into the address list
    Deadline renewed;  // when Reconnect opened it; the epoch for an endpoint's first connection
    std::shared_ptr<grpc::Channel> channel;
    std::unique_ptr<v1::Controller::Stub> controller;
    std::unique_ptr<v1::Registry::Stub> registry;
  };

  static absl::StatusOr<std::unique_ptr<Replicas>> Create(absl::string_view address,
                                                          const ClientOptions& options);

  // Gives a call its deadline and token, and returns the connection whose turn it is.
  std::shared_ptr<const Connection> Prepare(grpc::ClientContext& context, Deadline deadline);

  // For a call that had no reply by its deadline: later calls use a new channel, at most once a
  // second. A frozen replica looks healthy on the old one until keepalive gives up on it. It cannot
  // complete a new handshake, so the new channel passes over it until it recovers.
  void Reconnect(const Connection& silent);

  const ClientOptions& options() const { return options_; }

 private:
  std::shared_ptr<const Connection> Open(size_t endpoint, Deadline renewed) const;
  std::shared_ptr<const Connection> Next(Deadline deadline);

  ClientOptions options_;
  std::string authorization_;
  std::shared_ptr<grpc::ChannelCredentials> credentials_;
  std::vector<std::string> targets_;
  std::vector<std::atomic<std::shared_ptr<const Connection>>> connections_;  // by target
  std::atomic<size_t> turn_ = 0;
};

inline absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace feint

#endif  // FEINT_CLIENT_CPP_REPLICAS_H_
