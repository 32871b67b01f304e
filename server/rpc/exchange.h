#ifndef FEINT_SERVER_RPC_EXCHANGE_H_
#define FEINT_SERVER_RPC_EXCHANGE_H_

#include <grpcpp/grpcpp.h>
#include <grpcpp/support/async_unary_call.h>

#include <atomic>
#include <functional>
#include <memory>
#include <optional>

#include "server/rpc/rpc.h"

namespace feint::server {

// One call of an Rpc, from its arrival until gRPC has finished with it.
//
// It takes the request as bytes, so that nothing is parsed before the call has shown its token and
// has a place and memory.
class Exchange {
 public:
  // What gRPC puts in the completion queue. It keeps its exchange alive until it has come.
  struct Event {
    std::shared_ptr<Exchange> exchange;
  };

  // Has gRPC fill in an exchange with the next call of an RPC, and report that with the event.
  using CallRequester =
      std::function<void(grpc::ServerContext*, grpc::ByteBuffer*,
                         grpc::ServerAsyncResponseWriter<grpc::ByteBuffer>*, Event*)>;

  // Prepares an exchange for the next call of `rpc`. Each call that arrives prepares another, until
  // the server shuts down. All those exchanges share `environment`, which the other arguments must
  // outlive.
  static void Expect(const Rpc& rpc, const CallRequester& request_next,
                     std::shared_ptr<const CallEnvironment> environment);

  // Handles an event from the completion queue. Call this from a poll.
  static void Handle(Event& event, bool ok);

 private:
  Exchange(const Rpc& rpc, const CallRequester& request_next,
           std::shared_ptr<const CallEnvironment> environment)
      : rpc_(rpc), request_next_(request_next), environment_(std::move(environment)) {}

  void Begin(const std::shared_ptr<Exchange>& self);
  absl::Status Admit();
  absl::StatusOr<std::string> Answer();
  void Finish(const absl::StatusOr<std::string>& answer);

  const Rpc& rpc_;
  const CallRequester& request_next_;
  const std::shared_ptr<const CallEnvironment> environment_;

  grpc::ServerContext context_;
  grpc::ByteBuffer request_;
  grpc::ServerAsyncResponseWriter<grpc::ByteBuffer> writer_{&context_};
  Event arrived_;  // the request has come
  Event sent_;     // the answer has gone
  Event ended_;    // the call is over, or was cancelled

  Clock::time_point arrival_;
  Clock::time_point deadline_;
  std::atomic<bool> cancelled_ = false;
  std::optional<Caller> caller_;
  std::optional<WorkerPool::Job> job_;
  std::unique_ptr<Admission::Ticket> ticket_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_EXCHANGE_H_
