#include "server/rpc/grpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>

#include <list>
#include <map>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "feint/v1/controller.grpc.pb.h"
#include "feint/v1/registry.grpc.pb.h"
#include "server/load/sleep.h"
#include "server/log/log.h"
#include "server/rpc/exchange.h"
#include "server/rpc/grpc_settings.h"
#include "server/rpc/health_service.h"

namespace feint::server {
namespace {

using std::chrono::milliseconds;

// When the server drains, it waits this long for calls that are still arriving, and again for
// answers that are still leaving.
constexpr milliseconds kLinger(500);

// Behind a backlog, a request loses nothing by being read a little later, and reading several at a
// time spares the workers an interruption for each. So a poller that finds nothing then sleeps for
// the backlog over kReadDelayDivisor, up to kMaxReadDelay. Below kMinReadDelay it waits in gRPC.
constexpr int kReadDelayDivisor = 8;
constexpr std::chrono::microseconds kMinReadDelay(500);
constexpr milliseconds kMaxReadDelay(2);

// How often a poller looks at the queue before it sleeps. One look serves one socket event, which
// may complete no call.
constexpr int kLooksBeforeSleep = 3;

// One thread can read requests for this many that compute.
constexpr int kWorkersPerPoller = 8;

// A generated service, whose RPCs take and give their messages as bytes.
template <typename Generated>
class RawService final : public Generated::Service {
 public:
  bool Has(const Rpc& rpc) const {
    return rpc.descriptor->service()->full_name() == Generated::service_full_name();
  }

  // Returns how to ask for the RPC's next call, with its events in `*queue`.
  const Exchange::CallRequester& Add(const Rpc& rpc, grpc::ServerCompletionQueue* queue) {
    const int index = rpc.descriptor->index();
    this->MarkMethodRaw(index);
    return requests_.emplace_back(
        [=, this](auto* context, auto* request, auto* writer, auto* event) {
          this->RequestAsyncUnary(index, context, request, writer, queue, queue, event);
        });
  }

 private:
  std::list<Exchange::CallRequester> requests_;  // the exchanges keep references to these
};

class Listener final : public GrpcServer {
 public:
  Listener(Address address, const CallEnvironment& environment)
      : address_(std::move(address)), environment_(environment) {}

  absl::Status Start(const Options& options, const std::vector<Rpc>& rpcs,
                     Certificates& certificates) {
    grpc::ServerBuilder builder;
    ConfigureGrpc(options, certificates, &address_.port, builder);
    queue_ = builder.AddCompletionQueue();
    std::map<const Rpc*, const Exchange::CallRequester*> requests;
    for (const Rpc& rpc : rpcs) {
      requests[&rpc] = controller_.Has(rpc) ? &controller_.Add(rpc, queue_.get())
                                            : &registry_.Add(rpc, queue_.get());
    }
    builder.RegisterService(&controller_).RegisterService(&registry_).RegisterService(&health_);
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) return options.listen.WhyNotBound();

    shared_environment_.reset(&environment_, [this](auto*) { queue_->Shutdown(); });
    for (const auto& [rpc, request] : requests) {
      Exchange::Expect(*rpc, *request, shared_environment_);
    }
    environment_.threads.Start(1 + options.threads / kWorkersPerPoller, [this] { return Poll(); });
    return absl::OkStatus();
  }

  const Address& address() const override { return address_; }

  void SetNotServing() override { health_.SetNotServing(); }

  void Drain(std::chrono::duration<double> timeout) override {
    // Shutdown would also wait for health watches, and for idle clients to acknowledge its GOAWAY.
    const std::jthread closer([this](const std::stop_token& stop) {
      Sleep(kLinger, stop);
      environment_.admission.AwaitIdle(stop);
      if (Sleep(kLinger, stop)) grpc_server_cancel_all_calls(server_->c_server());
    });
    server_->Shutdown(std::chrono::system_clock::now() + std::chrono::ceil<milliseconds>(timeout));
    shared_environment_.reset();
    environment_.threads.Join();
  }

 private:
  // Waits for one event, or until a queued call is due. False once the server has shut down.
  bool Poll() {
    const Clock::time_point due = environment_.pool.StartDueJobs();
    const Clock::duration read_delay =
        std::min<Clock::duration>(environment_.pool.Backlog() / kReadDelayDivisor, kMaxReadDelay);
    const bool delays_reads = read_delay >= kMinReadDelay;
    auto until = std::chrono::system_clock::time_point::max();
    if (delays_reads) {
      until = {};  // in the past, so that AsyncNext does not block
    } else if (due != Clock::time_point::max()) {
      until = std::chrono::system_clock::now() + (due - Clock::now());
    }
    void* event = nullptr;
    bool ok = false;
    grpc::CompletionQueue::NextStatus status = queue_->AsyncNext(&event, &ok, until);
    for (int look = 1;
         delays_reads && look < kLooksBeforeSleep && status == grpc::CompletionQueue::TIMEOUT;
         ++look) {
      status = queue_->AsyncNext(&event, &ok, until);
    }
    if (status == grpc::CompletionQueue::GOT_EVENT) {
      Exchange::Handle(*static_cast<Exchange::Event*>(event), ok);
    } else if (status == grpc::CompletionQueue::TIMEOUT && delays_reads) {
      std::this_thread::sleep_until(std::min(due, Clock::now() + read_delay));
    }
    return status != grpc::CompletionQueue::SHUTDOWN;
  }

  Address address_;
  const CallEnvironment environment_;
  RawService<v1::Controller> controller_;
  RawService<v1::Registry> registry_;
  HealthService health_{std::set<std::string>{v1::Controller::service_full_name(),
                                              v1::Registry::service_full_name()}};
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;

  // Its last owner shuts the queue down: an exchange can outlast the server's Shutdown.
  std::shared_ptr<const CallEnvironment> shared_environment_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const Options& options,
                                                              const std::vector<Rpc>& rpcs,
                                                              const CallEnvironment& environment,
                                                              Certificates& certificates) {
  // Debian's Abseil otherwise tracks the order of every lock that gRPC takes.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // Never undone: gRPC's own teardown can take ten seconds after a large response.
  grpc_init();
  gpr_set_log_function([](gpr_log_func_args* event) {
    const bool error = event->severity == GPR_LOG_SEVERITY_ERROR;
    LogFromLibrary(error ? LogLevel::kWarning : LogLevel::kDebug, "grpc", event->message);
  });
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  auto listener = std::make_unique<Listener>(options.listen, environment);
  FEINT_RETURN_IF_ERROR(listener->Start(options, rpcs, certificates));
  return listener;
}

}  // namespace feint::server
