#include "feint/client.h"

#include <algorithm>
#include <random>
#include <utility>

#include "client/cpp/replicas.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

using Clock = Replicas::Deadline::clock;
using Connection = Replicas::Connection;
using std::chrono::nanoseconds;

// Pauses between attempts start at kFirstPauseMs and double up to kLongestPauseMs. Each is then
// scaled by a random factor within kJitterPerMille of 1, so that a fleet does not retry all at
// once.
constexpr int kFirstPauseMs = 10;
constexpr int kLongestPauseMs = 1000;
constexpr int kMostDoublings =
    7;  // reaches the longest pause, and keeps the shift from overflowing
constexpr int kJitterPerMille = 200;

// A Client never cancels, so CANCELLED comes from a server that is shutting down.
bool WorthRetrying(const grpc::Status& status) {
  return status.error_code() == grpc::UNAVAILABLE || status.error_code() == grpc::CANCELLED;
}

// The pause after a failed attempt, counted from 1. The first retry is immediate.
nanoseconds Pause(int attempt) {
  if (attempt == 1) return {};
  thread_local std::minstd_rand random(std::random_device{}());
  const int doublings = std::min(attempt - 2, kMostDoublings);
  const int milliseconds = std::min(kFirstPauseMs << doublings, kLongestPauseMs);
  std::uniform_int_distribution per_mille(1000 - kJitterPerMille, 1000 + kJitterPerMille);
  return std::chrono::microseconds(milliseconds * per_mille(random));
}

// Sleeps inside gRPC, which restores connections only while some thread waits there.
void Wait(nanoseconds pause) {
  grpc::CompletionQueue idle;
  void* tag = nullptr;
  bool ok = false;
  idle.AsyncNext(&tag, &ok, Clock::now() + pause);
}

template <typename Stub, typename Request, typename Response>
absl::StatusOr<Response> Send(Replicas& replicas, std::unique_ptr<Stub> Connection::*stub,
                              grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                           Response*),
                              const Request& request, nanoseconds timeout) {
  constexpr nanoseconds kForever = std::chrono::years(1);  // nanoseconds::max() would overflow
  const Replicas::Deadline deadline = Clock::now() + std::min(timeout, kForever);
  for (int attempt = 1;; ++attempt) {
    grpc::ClientContext context;
    const std::shared_ptr<const Connection> connection = replicas.Prepare(context, deadline);
    Stub& service = *(*connection.*stub);
    Response response;
    const grpc::Status status = (service.*method)(&context, request, &response);
    if (status.ok()) return response;
    // No reply came at all: a server that gives up by itself says so well before the deadline.
    if (status.error_code() == grpc::DEADLINE_EXCEEDED && Clock::now() >= deadline) {
      replicas.Reconnect(*connection);
    }

    const nanoseconds pause = Pause(attempt);
    if (!WorthRetrying(status) || attempt >= replicas.options().max_attempts ||
        Clock::now() + pause >= deadline) {
      return FromGrpc(status);
    }
    Wait(pause);
  }
}

}  // namespace

Client::Client(std::shared_ptr<Replicas> replicas) : replicas_(std::move(replicas)) {}

absl::StatusOr<Client> Client::Create(absl::string_view address, const ClientOptions& options) {
  FEINT_ASSIGN_OR_RETURN(std::unique_ptr<Replicas> replicas, Replicas::Create(address, options));
  return Client(std::move(replicas));
}

absl::StatusOr<v1::ComputeActionResponse> Client::ComputeAction(
    const v1::ComputeActionRequest& request, Timeout timeout) const {
  return Send(*replicas_, &Connection::controller, &v1::Controller::Stub::ComputeAction, request,
              timeout.value_or(replicas_->options().timeout));
}

absl::StatusOr<v1::BatchComputeActionsResponse> Client::BatchComputeActions(
    const v1::BatchComputeActionsRequest& request, Timeout timeout) const {
  return Send(*replicas_, &Connection::controller, &v1::Controller::Stub::BatchComputeActions,
              request, timeout.value_or(replicas_->options().timeout));
}

absl::StatusOr<v1::EvaluateResponse> Client::Evaluate(const v1::EvaluateRequest& request,
                                                      Timeout timeout) const {
  return Send(*replicas_, &Connection::controller, &v1::Controller::Stub::Evaluate, request,
              timeout.value_or(replicas_->options().long_timeout));
}

absl::StatusOr<v1::AuditResponse> Client::Audit(const v1::AuditRequest& request,
                                                Timeout timeout) const {
  return Send(*replicas_, &Connection::controller, &v1::Controller::Stub::Audit, request,
              timeout.value_or(replicas_->options().long_timeout));
}

absl::StatusOr<v1::WatchResponse> Client::Watch(const v1::WatchRequest& request,
                                                Timeout timeout) const {
  return Send(*replicas_, &Connection::controller, &v1::Controller::Stub::Watch, request,
              timeout.value_or(replicas_->options().long_timeout));
}

absl::StatusOr<v1::RegisterScenarioResponse> Client::RegisterScenario(
    const v1::RegisterScenarioRequest& request, Timeout timeout) const {
  return Send(*replicas_, &Connection::registry, &v1::Registry::Stub::RegisterScenario, request,
              timeout.value_or(replicas_->options().long_timeout));
}

absl::StatusOr<v1::GetScenarioResponse> Client::GetScenario(const v1::GetScenarioRequest& request,
                                                            Timeout timeout) const {
  return Send(*replicas_, &Connection::registry, &v1::Registry::Stub::GetScenario, request,
              timeout.value_or(replicas_->options().timeout));
}

absl::StatusOr<v1::ListScenariosResponse> Client::ListScenarios(
    const v1::ListScenariosRequest& request, Timeout timeout) const {
  return Send(*replicas_, &Connection::registry, &v1::Registry::Stub::ListScenarios, request,
              timeout.value_or(replicas_->options().timeout));
}

absl::StatusOr<v1::DeleteScenarioResponse> Client::DeleteScenario(
    const v1::DeleteScenarioRequest& request, Timeout timeout) const {
  return Send(*replicas_, &Connection::registry, &v1::Registry::Stub::DeleteScenario, request,
              timeout.value_or(replicas_->options().timeout));
}

}  // namespace feint
