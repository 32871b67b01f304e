#include "server/server.h"

#include <thread>

#include "feint/host/kernel.h"
#include "feint/version.h"
#include "server/monitoring/metrics_page.h"

namespace feint::server {

Server::Server(Options options, Simulators simulators)
    : options_(std::move(options)),
      model_options_{std::move(simulators),
                     MakeGridCache(static_cast<size_t>(options_.grid_cache_mb) << 20)},
      directory_(options_.scenarios, model_options_, options_.max_revisions, catalog_),
      data_(options_.data_dir, {static_cast<size_t>(options_.max_scenarios),
                                static_cast<size_t>(options_.max_revisions)}),
      registered_(data_, model_options_, catalog_),
      tokens_(options_.agent_token_file, options_.admin_token_file, options_.listen.IsLoopback()),
      certificates_(options_.tls),
      directory_watcher_(
          "scenarios",
          [this] { return options_.scenarios.empty() ? Faults() : directory_.Reload(); }),
      data_watcher_("data", [this] { return registered_.Reload(); }),
      token_watcher_("tokens", [this] { return tokens_.Reload(); }),
      certificate_watcher_("tls", [this] { return certificates_.Reload(); }),
      admission_(options_.threads + options_.max_queue, options_.request_bytes()),
      pool_(options_.threads, threads_),
      controller_(catalog_, pool_),
      registry_(catalog_, registered_),
      rpcs_(Rpcs()),
      http_([this] { return Metrics(); }) {}

absl::Status Server::Start() {
  // HTTP starts first, so that /healthz answers while large scenarios compile.
  FEINT_ASSIGN_OR_RETURN(const Address metrics_address, http_.Start(options_.metrics_listen));

  const std::chrono::duration<double> period(options_.reload_seconds);
  for (Watcher* watcher : {&token_watcher_, &certificate_watcher_, &directory_watcher_}) {
    FEINT_RETURN_IF_ERROR(watcher->Check());
    watcher->Start(period);
  }
  // Damage to one stored scenario is reported, and does not keep the others from being served.
  FEINT_RETURN_IF_ERROR(OpenDataDirectory());
  data_watcher_.Reload();
  data_watcher_.Start(period);

  FEINT_ASSIGN_OR_RETURN(
      grpc_,
      GrpcServer::Start(options_, rpcs_, {tokens_, admission_, pool_, threads_}, certificates_));
  const Address& address = grpc_->address();
  if (!address.IsLoopback() && !certificates_.enabled()) {
    Log(LogLevel::kWarning, "listening beyond loopback without TLS");
  }
  if (!address.IsLoopback() && !certificates_.mutual() && options_.agent_token_file.empty()) {
    Log(LogLevel::kWarning, "anyone who can reach the port may call and read scenarios");
  }
  http_.set_ready(true);
  Log(LogLevel::kInfo, "serving",
      {{"listen", address.ToString()},
       {"metrics_listen", metrics_address.ToString()},
       {"data_dir", options_.data_dir.string()},
       {"threads", absl::StrCat(options_.threads)},
       {"simd", SimdTarget()},
       {"kernel", KernelBackEnd()},
       {"version", Version()}});
  return absl::OkStatus();
}

void Server::Drain() {
  http_.set_ready(false);
  grpc_->SetNotServing();
  Log(LogLevel::kInfo, "draining");
  std::this_thread::sleep_for(std::chrono::duration<double>(options_.drain_delay_seconds));
  grpc_->Drain(std::chrono::duration<double>(options_.drain_timeout_seconds));
  Log(LogLevel::kInfo, "stopped");
}

// The default directory is only made by the first registration, which many servers never get.
absl::Status Server::OpenDataDirectory() const {
  if (options_.data_dir_given) {
    absl::Status status = MakeDirectory(options_.data_dir);
    status.Update(ListDirectory(options_.data_dir).status());
    if (!status.ok()) return FieldError("--data-dir", status.message());
  }
  return data_.CheckFormat();
}

std::vector<Rpc> Server::Rpcs() const {
  std::vector<Rpc> rpcs;
  controller_.AddRpcs(rpcs);
  registry_.AddRpcs(rpcs);
  return rpcs;
}

std::string Server::Metrics() {
  return MetricsPage{rpcs_,
                     catalog_,
                     admission_,
                     pool_,
                     options_.max_queue,
                     {&directory_watcher_, &data_watcher_, &certificate_watcher_, &token_watcher_}}
      .Render();
}

}  // namespace feint::server
