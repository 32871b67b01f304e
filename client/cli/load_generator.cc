#include "client/cli/load_generator.h"

#include <grpcpp/alarm.h>

#include <atomic>
#include <thread>
#include <utility>

#include "client/cpp/replicas.h"
#include "client/jobs/output/progress.h"
#include "client/jobs/statistics.h"
#include "core/errors/status_macros.h"

namespace feint::cli {
namespace {

using Clock = std::chrono::steady_clock;
using WallClock = Replicas::Deadline::clock;
using Seconds = std::chrono::duration<double>;

// Bounds memory when the server has stopped answering.
constexpr int kMostInFlight = 20'000;
// Keeps an agent that is refused at once from spinning.
constexpr std::chrono::milliseconds kPauseAfterError(10);
// A sender that is this far past the end cannot keep up with the rate, and gives up.
constexpr double kMostOverrunSeconds = 1;
// Keeps a rounding error in seconds × rate from adding a call.
constexpr double kCallCountTolerance = 1e-6;
// The deadline of the first call, which is not measured.
constexpr std::chrono::milliseconds kFirstCallTimeout(500);

struct CallInFlight {
  Clock::time_point due;
  grpc::ClientContext context;
  v1::ComputeActionResponse response;
  grpc::Status status;
  // Set while a closed-loop agent pauses after this call.
  std::optional<grpc::Alarm> pause;
};

LoadSummary::Times Percentiles(const Histogram& histogram) {
  LoadSummary::Times times;
  times.set_p50(histogram.Quantile(0.5));
  times.set_p90(histogram.Quantile(0.9));
  times.set_p99(histogram.Quantile(0.99));
  times.set_max(histogram.Quantile(1));
  return times;
}

// One thread sends and one receives, however many agents there are: the server may be sharing the
// machine. Only the receiver touches the tallies.
class LoadGenerator {
 public:
  LoadGenerator(const Flags& flags, Replicas& replicas, v1::ComputeActionRequest request)
      : flags_(flags),
        replicas_(replicas),
        request_(std::move(request)),
        timeout_(flags.timeout.value_or(replicas.options().timeout)) {}

  LoadSummary Run() {
    const int agents = std::max(flags_.agents, 1);
    if (flags_.rate > 0) {
      const std::jthread sender([&] { SendOnSchedule(agents * flags_.rate); });
      Receive();
    } else {
      for (int i = 0; i < agents; ++i) Send(Clock::now());
      EndOutstanding();
      Receive();
    }

    if (unsent_ > 0) (*summary_.mutable_errors_by_code())["NOT_SENT"] = unsent_;
    summary_.set_errors(summary_.errors() + unsent_);
    summary_.set_calls(summary_.answers() + summary_.errors());
    summary_.set_seconds(std::max(flags_.seconds, Elapsed()));
    summary_.set_answers_per_second(summary_.answers() / summary_.seconds());
    summary_.set_paths_per_second(paths_ / summary_.seconds());
    if (summary_.answers() > 0) {
      *summary_.mutable_latency_seconds() = Percentiles(latency_);
      *summary_.mutable_compute_seconds() = Percentiles(compute_);
      *summary_.mutable_overhead_seconds() = Percentiles(overhead_);
    }
    return summary_;
  }

 private:
  double Elapsed() const { return Seconds(Clock::now() - start_).count(); }

  void SendOnSchedule(double rate) {
    const uint64_t calls = std::ceil(flags_.seconds * rate - kCallCountTolerance);
    for (uint64_t i = 0; i < calls; ++i) {
      if (Elapsed() > flags_.seconds + kMostOverrunSeconds) {
        unsent_ += calls - i;
        break;
      }
      const auto due = start_ + std::chrono::round<Clock::duration>(Seconds(i / rate));
      std::this_thread::sleep_until(due);
      if (outstanding_ > kMostInFlight) {
        ++unsent_;
      } else {
        Send(due);
      }
    }
    EndOutstanding();
  }

  void Send(Clock::time_point due) {
    ++outstanding_;
    auto* call = new CallInFlight{.due = due};  // the queue gives it to Receive
    request_.set_seed(request_.seed() + 1);
    replicas_.Prepare(call->context, WallClock::now() + (due + timeout_ - Clock::now()))
        ->controller->AsyncComputeAction(&call->context, request_, &queue_)
        ->Finish(&call->response, &call->status, call);
  }

  // Ends one call, or the sending. The last to end shuts the queue down, which ends Receive.
  void EndOutstanding() {
    if (--outstanding_ == 0) queue_.Shutdown();
  }

  void Receive() {
    Progress progress("calling");
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
      std::unique_ptr<CallInFlight> call(static_cast<CallInFlight*>(tag));
      if (!call->pause) Record(*call);
      progress.Set(Elapsed() / flags_.seconds);
      if (flags_.rate == 0 && Elapsed() < flags_.seconds) {
        if (!call->status.ok() && !call->pause) {
          grpc::Alarm& pause = call->pause.emplace();
          pause.Set(&queue_, WallClock::now() + kPauseAfterError, call.release());
          continue;
        }
        Send(Clock::now());
      }
      EndOutstanding();
    }
  }

  void Record(const CallInFlight& call) {
    if (!call.status.ok()) {
      summary_.set_errors(summary_.errors() + 1);
      const std::string code = absl::StatusCodeToString(FromGrpc(call.status).code());
      ++(*summary_.mutable_errors_by_code())[code];
      return;
    }
    const Seconds latency = Clock::now() - call.due;
    summary_.set_answers(summary_.answers() + 1);
    summary_.set_truncated(summary_.truncated() + (call.response.truncated() ? 1 : 0));
    summary_.set_late(summary_.late() + (latency > timeout_ ? 1 : 0));
    paths_ += call.response.samples();
    latency_.Add(latency.count());
    compute_.Add(call.response.compute_seconds());
    overhead_.Add(latency.count() - call.response.compute_seconds());
  }

  const Flags& flags_;
  Replicas& replicas_;
  v1::ComputeActionRequest request_;
  const Clock::duration timeout_;
  grpc::CompletionQueue queue_;
  const Clock::time_point start_ = Clock::now();

  // The calls in flight, and one more until the sender is done.
  std::atomic<int> outstanding_ = 1;
  uint64_t unsent_ = 0;

  LoadSummary summary_;
  double paths_ = 0;
  Histogram latency_;
  Histogram compute_;
  Histogram overhead_;
};

}  // namespace

absl::StatusOr<LoadSummary> GenerateLoad(const Flags& flags, v1::ComputeActionRequest request,
                                         bool receding) {
  FEINT_ASSIGN_OR_RETURN(const auto replicas, Replicas::Create(flags.server, flags.connection));
  grpc::ClientContext context;
  v1::ComputeActionResponse first;
  const absl::Status status =
      FromGrpc(replicas->Prepare(context, WallClock::now() + kFirstCallTimeout)
                   ->controller->ComputeAction(&context, request, &first));
  if (!absl::IsDeadlineExceeded(status) && !absl::IsUnavailable(status)) {
    FEINT_RETURN_IF_ERROR(status);
  }
  // A robot's calls carry a plan, which costs time too. With a fixed horizon the next step would be
  // a shorter problem.
  if (receding && !first.plan().empty()) {
    request.set_plan(first.plan());
    request.set_step(request.step() + 1);
  }
  return LoadGenerator(flags, *replicas, std::move(request)).Run();
}

}  // namespace feint::cli
