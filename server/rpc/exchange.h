#ifndef FEINT_SERVER_RPC_EXCHANGE_H_
#define FEINT_SERVER_RPC_EXCHANGE_H_

#include <grpcpp/grpcpp.h>
#include <grpcpp/support/async_unary_call.h>

#include <atomic>
#include <functional>
#include <memory>
#include <optional>

#include "server/rpc/method.h"

namespace feint::server {

// One call of a Method, from its arrival until gRPC has finished with it.
//
// It takes the request as bytes, so that nothing is parsed before the call has shown its token and
// has a place and memory.
class Exchange {
 public:
  // What gRPC puts in the completion queue. It keeps its exchange alive until it has come.
  struct Event {
    std::shared_ptr<Exchange> exchange;
  };

  // Has gRPC fill in an exchange with the next call of a method, and report that with the event.
  using Request = std::function<void(grpc::ServerContext*, grpc::ByteBuffer*,
                                     grpc::internal::ServerAsyncStreamingInterface*, Event*)>;

  // Prepares for the next call of `method`, and so on for each one that arrives, until the server
  // shuts down. All those exchanges share `environment`, which the other arguments must outlive.
  static void Expect(const Method& method, const Request& request,
                     std::shared_ptr<const CallEnvironment> environment);

  // Handles an event from the completion queue. Call this from a poll.
  static void Handle(Event& event, bool ok);

 private:
  Exchange(const Method& method, const Request& request,
           std::shared_ptr<const CallEnvironment> environment)
      : method_(method), request_next_(request), environment_(std::move(environment)) {}

  void Begin(const std::shared_ptr<Exchange>& self);
  absl::Status Admit();
  absl::StatusOr<std::string> Answer();
  void Finish(const absl::StatusOr<std::string>& answer);

  const Method& method_;
  const Request& request_next_;
  const std::shared_ptr<const CallEnvironment> environment_;

  grpc::ServerContext context_;
  grpc::ByteBuffer request_;
  grpc::ServerAsyncResponseWriter<grpc::ByteBuffer> writer_{&context_};
  Event arrived_;
  Event sent_;
  Event ended_;

  Clock::time_point arrival_;
  Clock::time_point deadline_;
  std::atomic<bool> cancelled_ = false;
  std::optional<Caller> caller_;
  std::optional<WorkerPool::Job> job_;
  std::unique_ptr<Admission::Ticket> ticket_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_EXCHANGE_H_
