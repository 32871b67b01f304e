#include "client/cli/connection.h"

#include <algorithm>
#include <utility>

#include "client/jobs/output/text.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/load_plugin.h"

namespace feint::cli {
namespace {

// Fetching a scenario gets at least this long. A --timeout of one control period is too short to
// connect and download a map.
constexpr std::chrono::seconds kMinFetchTimeout(5);

class RemoteBackend : public Backend {
 public:
  RemoteBackend(const Flags& flags, Client client, v1::GetScenarioResponse fetched,
                ModelOptions model_options)
      : Backend(flags, fetched.scenario(), fetched.revision()),
        client_(std::move(client)),
        scenario_(std::move(*fetched.mutable_scenario())),
        model_options_(std::move(model_options)) {}

  const v1::Scenario& scenario() const override { return scenario_; }
  bool IsRemote() const override { return true; }
  absl::StatusOr<Model> LocalModel() const override {
    return Model::Compile(scenario_, model_options_);
  }

  absl::StatusOr<v1::ComputeActionResponse> ComputeAction(const v1::ComputeActionRequest& request,
                                                          const CallOptions&) const override {
    return client_.ComputeAction(request);
  }
  absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                const CallOptions&) const override {
    return client_.Evaluate(request);
  }
  absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                          const CallOptions&) const override {
    return client_.Audit(request);
  }
  absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request) const override {
    return client_.Watch(request);
  }

 private:
  Client client_;
  v1::Scenario scenario_;
  ModelOptions model_options_;
};

// A scenario's id has no dot and no slash, and nearly every file name has one.
bool LooksLikeFile(const std::string& name) { return name.find_first_of("./") != name.npos; }

absl::StatusOr<Model> LoadModel(const Flags& flags, const ModelOptions& options) {
  absl::StatusOr<Model> model = Model::Load(flags.scenario, options);
  if (absl::IsNotFound(model.status()) && !LooksLikeFile(flags.scenario)) {
    return absl::NotFoundError(
        absl::StrCat(model.status().message(), "; to name a scenario by its id, add --server"));
  }
  FEINT_RETURN_IF_ERROR(model.status());
  Warn(model->warnings());
  if (const std::string& pinned = flags.request.revision();
      !pinned.empty() && pinned != model->revision()) {
    return absl::NotFoundError(
        absl::StrCat(flags.scenario, " has revision ", model->revision(), ", not ", Quote(pinned)));
  }
  return model;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Backend>> OpenBackend(const Flags& flags) {
  ModelOptions options;
  for (const std::filesystem::path& plugin : flags.plugins) {
    FEINT_RETURN_IF_ERROR(LoadPlugin(plugin, options.simulators, flags.model_folder));
  }
  if (flags.server.empty()) {
    FEINT_ASSIGN_OR_RETURN(Model model, LoadModel(flags, options));
    return MakeLocalBackend(flags, std::move(model), {flags.timeout});
  }
  FEINT_ASSIGN_OR_RETURN(Client client, Connect(flags));
  FEINT_ASSIGN_OR_RETURN(v1::GetScenarioResponse fetched, Fetch(client, flags));
  return std::make_unique<RemoteBackend>(flags, std::move(client), std::move(fetched),
                                         std::move(options));
}

absl::StatusOr<Client> Connect(const Flags& flags) {
  ClientOptions options = flags.connection;
  // Every call gets the long timeout by default. A command has no control period to meet, and the
  // short one would truncate large calls.
  options.timeout = options.long_timeout = flags.timeout.value_or(options.long_timeout);
  return Client::Create(flags.server, options);
}

absl::StatusOr<v1::GetScenarioResponse> Fetch(const Client& client, const Flags& flags) {
  if (LooksLikeFile(flags.scenario)) {
    return absl::InvalidArgumentError(
        absl::StrCat("a server knows scenarios by id, and ", Quote(flags.scenario),
                     " is a file name; 'feint scenario register' stores a file"));
  }
  v1::GetScenarioRequest request;
  request.set_scenario_id(flags.scenario);
  request.set_revision(flags.request.revision());
  Client::Timeout timeout = flags.timeout;
  if (timeout) timeout = std::max<std::chrono::nanoseconds>(*timeout, kMinFetchTimeout);
  return client.GetScenario(request, timeout);
}

}  // namespace feint::cli
