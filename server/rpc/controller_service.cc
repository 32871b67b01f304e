#include "server/rpc/controller_service.h"

#include <algorithm>
#include <atomic>

#include "feint/host/team.h"

namespace feint::server {
namespace {

constexpr int kMaxBatchItems = 16'384;

// Leaves room in the message for the errors of the items that did not fit.
constexpr size_t kMaxBatchAnswerBytes = size_t{48} << 20;
constexpr size_t kMaxItemErrorBytes = 1000;

// The memory that an answer takes, as objects and then serialised, per byte of its serialised form.
constexpr size_t kAnswerExpansion = 8;

// The deadline of an item that starts now, so that those after it get as much time.
Clock::time_point FairDeadline(Clock::time_point deadline, int items_left, int workers) {
  if (deadline == Clock::time_point::max()) return deadline;
  const Clock::time_point now = Clock::now();
  const int items_per_worker = (items_left + workers - 1) / workers;
  return now + (deadline - now) / items_per_worker;
}

}  // namespace

void ControllerService::AddRpcs(std::vector<Rpc>& rpcs) const {
  const auto add = [&](const char* name, CallKind kind, auto handler) {
    rpcs.push_back(MakeRpc(name, Role::kAgent, kind, *this, handler));
  };
  add("ComputeAction", CallKind::kAction, &ControllerService::ComputeAction);
  add("BatchComputeActions", CallKind::kBatch, &ControllerService::BatchComputeActions);
  add("Evaluate", CallKind::kAnalysis, &ControllerService::Evaluate);
  add("Audit", CallKind::kAnalysis, &ControllerService::Audit);
  add("Watch", CallKind::kBatch, &ControllerService::Watch);
}

absl::StatusOr<v1::ComputeActionResponse> ControllerService::ComputeAction(
    const v1::ComputeActionRequest& request, CallContext& call) const {
  return Act(request, call.job, pool_.budget(), call.caller.answer_by());
}

// The batch has one worker per idle thread. Each worker is a job of its own that takes the next
// item until none is left, so it gives way to other calls as any job does.
absl::StatusOr<v1::BatchComputeActionsResponse> ControllerService::BatchComputeActions(
    const v1::BatchComputeActionsRequest& batch, CallContext& call) const {
  const int items = batch.requests_size();
  if (items > kMaxBatchItems) {
    return FieldError("requests", "has ", items, " items; the limit is ", kMaxBatchItems);
  }
  v1::BatchComputeActionsResponse response;
  for (int i = 0; i < items; ++i) response.add_results();
  const int workers = std::max(1, std::min(items, pool_.idle()));
  const int threads = workers == 1 ? pool_.budget() : 1;
  const Clock::time_point deadline = call.caller.answer_by();
  std::atomic<size_t> answer_bytes = 0;

  const auto answer = [&](int item, WorkerPool::Job& job) -> absl::Status {
    const v1::ComputeActionRequest& request = batch.requests(item);
    auto action = Act(request, job, threads, FairDeadline(deadline, items - item, workers));
    // A grid solve has no partial answer and serves later items too, so it may take all the time.
    if (absl::IsDeadlineExceeded(action.status())) action = Act(request, job, threads, deadline);
    FEINT_RETURN_IF_ERROR(action.status());
    const size_t bytes = action->ByteSizeLong();
    if ((answer_bytes += bytes) > kMaxBatchAnswerBytes) {
      return FieldError("return_paths", "the batch's answers pass the limit of ",
                        kMaxBatchAnswerBytes >> 20, " MiB");
    }
    FEINT_RETURN_IF_ERROR(call.ticket.Reserve(kAnswerExpansion * bytes));
    *response.mutable_results(item)->mutable_response() = *std::move(action);
    return absl::OkStatus();
  };

  std::atomic<int> next = 0;
  RunTeam(workers, [&](int /*worker*/) {
    WorkerPool::Job job(pool_, call.caller);
    for (int item = next++; item < items && !call.caller.Gone(Clock::now()); item = next++) {
      const absl::Status status = answer(item, job);
      response.mutable_results(item)->set_code(status.raw_code());
      response.mutable_results(item)->set_message(Shortened(status.message(), kMaxItemErrorBytes));
    }
  });
  if (call.caller.Gone(Clock::now())) return absl::CancelledError("the call was cancelled");
  return response;
}

absl::StatusOr<v1::EvaluateResponse> ControllerService::Evaluate(const v1::EvaluateRequest& request,
                                                                 CallContext& call) const {
  return Analyse(&Model::Evaluate, request, call);
}

absl::StatusOr<v1::AuditResponse> ControllerService::Audit(const v1::AuditRequest& request,
                                                           CallContext& call) const {
  return Analyse(&Model::Audit, request, call);
}

absl::StatusOr<v1::WatchResponse> ControllerService::Watch(const v1::WatchRequest& request,
                                                           CallContext& call) const {
  FEINT_ASSIGN_OR_RETURN(const Catalog::Found found,
                         catalog_.Find(request.scenario_id(), request.revision()));
  auto verdict = found.model.Watch(request, {pool_.budget(), call.caller.answer_by(), &call.job});
  if (verdict.ok()) found.measurements->Record(*verdict);
  return verdict;
}

absl::StatusOr<v1::ComputeActionResponse> ControllerService::Act(
    const v1::ComputeActionRequest& request, WorkerPool::Job& job, int threads,
    Clock::time_point deadline) const {
  FEINT_ASSIGN_OR_RETURN(const Catalog::Found found,
                         catalog_.Find(request.scenario_id(), request.revision()));
  auto answer = found.model.ComputeAction(request, {threads, deadline, &job});
  if (answer.ok()) found.measurements->Record(*answer, Seconds(job.TakeWait()));
  return answer;
}

template <typename Request, typename Response>
absl::StatusOr<Response> ControllerService::Analyse(
    absl::StatusOr<Response> (Model::*analysis)(const Request&, const CallOptions&) const,
    const Request& request, CallContext& call) const {
  FEINT_ASSIGN_OR_RETURN(const Catalog::Found found,
                         catalog_.Find(request.scenario_id(), request.revision()));
  return (found.model.*analysis)(request, {pool_.budget(), call.caller.answer_by(), &call.job});
}

}  // namespace feint::server
