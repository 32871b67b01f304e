#include <google/protobuf/stubs/logging.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "feint/host/process.h"
#include "feint/load_plugin.h"
#include "server/server.h"

namespace feint::server {
namespace {

// Each robot's connection is a file descriptor, and the usual soft limit is 1,024.
void RaiseDescriptorLimit() {
  if (rlimit limit; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

sigset_t SignalSet(std::initializer_list<int> signals) {
  sigset_t set;
  sigemptyset(&set);
  for (const int number : signals) sigaddset(&set, number);
  return set;
}

absl::Status Serve(const Options& options) {
  // Signals are blocked before any thread starts, so that all inherit the mask. Without SIGPIPE and
  // SIGXFSZ, a write that fails returns its error.
  const sigset_t blocked = SignalSet({SIGTERM, SIGINT, SIGPIPE, SIGXFSZ});
  pthread_sigmask(SIG_BLOCK, &blocked, nullptr);
  RaiseDescriptorLimit();
  google::protobuf::SetLogHandler([](auto, const char*, int, const std::string& text) {
    LogFromLibrary(LogLevel::kDebug, "protobuf", text);
  });

  Simulators simulators;
  for (const std::filesystem::path& plugin : options.plugins) {
    const absl::Status status = LoadPlugin(plugin, simulators, options.model_folder);
    if (!status.ok()) return FieldError("--plugin", status.message());
  }
  Server server(options, std::move(simulators));
  FEINT_RETURN_IF_ERROR(server.Start());

  const sigset_t stop = SignalSet({SIGTERM, SIGINT});
  int received = 0;
  sigwait(&stop, &received);
  const sigset_t interrupt = SignalSet({SIGINT});  // Another Ctrl-C ends the process at once.
  pthread_sigmask(SIG_UNBLOCK, &interrupt, nullptr);
  server.Drain();
  return absl::OkStatus();
}

int Main(int argc, char** argv) {
  const std::variant<Options, int> parsed = ParseOptions(argc, argv);
  if (const int* exit_status = std::get_if<int>(&parsed)) return *exit_status;
  const Options& options = std::get<Options>(parsed);
  ConfigureLog(options.log_level, options.log_format);
  if (!options.probe) ConfigureOpenMp(argv);

  const absl::Status status =
      options.probe ? ProbeReadiness(options.metrics_listen) : Serve(options);
  if (status.ok()) return 0;
  Log(LogLevel::kError, options.probe ? "probe failed" : "cannot start",
      {{"error", status.message()}});
  return absl::IsInvalidArgument(status) ? kBadInputStatus : kFailureStatus;
}

}  // namespace
}  // namespace feint::server

int main(int argc, char** argv) { return feint::server::Main(argc, argv); }
