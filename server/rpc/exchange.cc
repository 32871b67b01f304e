#include "server/rpc/exchange.h"

#include "server/log/log.h"
#include "server/rpc/decoded_size.h"

namespace feint::server {
namespace {

// Escaping can triple an error, and gRPC replaces one over 8 KiB with one that names no cause.
constexpr size_t kMaxErrorBytes = 2000;

// An action's request of up to this size is parsed within its job's turn, of which that takes
// little.
constexpr size_t kSmallRequestBytes = 64 << 10;

// A client gives up at its deadline, which gRPC has rounded up for the server.
constexpr std::chrono::milliseconds kDeadlineRounding(3);

Clock::time_point DeadlineOf(const grpc::ServerContext& context, Clock::time_point now) {
  const auto left = context.deadline() - std::chrono::system_clock::now();
  return left > std::chrono::years(1) ? Clock::time_point::max() : now + left;
}

absl::string_view AuthorizationOf(const grpc::ServerContext& context) {
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) return {};
  return {header->second.data(), header->second.size()};
}

}  // namespace

void Exchange::Expect(const Rpc& rpc, const CallRequester& request_next,
                      std::shared_ptr<const CallEnvironment> environment) {
  const std::shared_ptr<Exchange> self(new Exchange(rpc, request_next, std::move(environment)));
  self->arrived_ = self->sent_ = self->ended_ = {self};
  self->context_.AsyncNotifyWhenDone(&self->ended_);
  request_next(&self->context_, &self->request_, &self->writer_, &self->arrived_);
}

void Exchange::Handle(Event& event, bool ok) {
  const std::shared_ptr<Exchange> self = std::move(event.exchange);
  if (&event == &self->ended_) self->cancelled_ = self->context_.IsCancelled();
  if (&event != &self->arrived_) return;
  if (ok) {
    Expect(self->rpc_, self->request_next_, self->environment_);
    self->Begin(self);
  } else {
    self->sent_ = self->ended_ = {};  // The server is shutting down, and these will never come.
  }
}

void Exchange::Begin(const std::shared_ptr<Exchange>& self) {
  arrival_ = Clock::now();
  deadline_ = DeadlineOf(context_, arrival_);
  if (const absl::Status status = Admit(); !status.ok()) return Finish(status);

  caller_.emplace(arrival_, deadline_, cancelled_);
  job_.emplace(environment_->pool, *caller_);
  if (rpc_.kind == CallKind::kAction && request_.Length() <= kSmallRequestBytes) {
    return job_->Submit([self] { self->Finish(self->Answer()); });
  }
  // Parsing and serialising cannot be interrupted, so here they happen outside the job's turns.
  environment_->threads.Run(
      [self] {
        const absl::StatusOr<std::string> answer = self->Answer();
        self->job_.reset();
        self->Finish(answer);
      },
      Threads::kThisThread);
}

absl::Status Exchange::Admit() {
  FEINT_RETURN_IF_ERROR(environment_->tokens.Authorize(rpc_.role, AuthorizationOf(context_)));
  if (request_.Length() > kMaxMessageBytes) {
    return FieldError("request", "has ", request_.Length(), " bytes; the limit is ",
                      kMaxMessageBytes);
  }
  FEINT_ASSIGN_OR_RETURN(ticket_, environment_->admission.Admit(rpc_.kind));
  // The pieces as they arrived, and a copy in one piece.
  return ticket_->Reserve(2 * request_.Length());
}

absl::StatusOr<std::string> Exchange::Answer() {
  grpc::Slice whole;
  if (!request_.TrySingleSlice(&whole).ok() && !request_.DumpToSingleSlice(&whole).ok()) {
    return FieldError("request", "cannot be read");
  }
  request_.Clear();
  const absl::string_view bytes(reinterpret_cast<const char*>(whole.begin()), whole.size());
  FEINT_ASSIGN_OR_RETURN(const size_t decoded, DecodedSize(*rpc_.descriptor->input_type(), bytes));
  FEINT_RETURN_IF_ERROR(ticket_->Reserve(decoded));
  CallContext call{*caller_, *job_, *ticket_};
  try {
    return rpc_.handle(bytes, call);
  } catch (...) {
    return StatusOfCurrentException();
  }
}

void Exchange::Finish(const absl::StatusOr<std::string>& answer) {
  if (ticket_ != nullptr) ticket_->LeavePlace();
  const Clock::time_point end = Clock::now();
  absl::Status status = answer.status();
  // A client cancels when its deadline passes, so a cancellation near the deadline is counted as
  // that.
  if (absl::IsCancelled(status) &&
      end + kDeadlineRounding >= deadline_ - Caller::MaxDeadlineError(deadline_ - arrival_)) {
    status = absl::DeadlineExceededError("the deadline passed");
  }
  rpc_.measurements->Record(status.code(), Seconds(end - arrival_));
  if (status.ok()) {
    const grpc::Slice slice(*answer);
    writer_.Finish(grpc::ByteBuffer(&slice, 1), grpc::Status::OK, &sent_);
  } else {
    const std::string error = Shortened(status.message(), kMaxErrorBytes);
    if (Logs(LogLevel::kDebug)) {
      Log(LogLevel::kDebug, "call failed",
          {{"method", rpc_.descriptor->name()},
           {"peer", context_.peer()},
           {"code", absl::StatusCodeToString(status.code())},
           {"error", error}});
    }
    writer_.FinishWithError({static_cast<grpc::StatusCode>(status.code()), error}, &sent_);
  }
}

}  // namespace feint::server
