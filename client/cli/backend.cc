#include "client/cli/backend.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_join.h"
#include "client/cli/output/text.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/defaults.h"
#include "feint/host/scenario_message.h"
#include "feint/load_plugin.h"

namespace feint::cli {
namespace {

class LocalBackend : public Backend {
 public:
  LocalBackend(const Flags& flags, Model model)
      : Backend(flags, model.scenario(), model.revision()),
        model_(std::move(model)),
        threads_(flags.threads),
        timeout_(flags.timeout) {}

  const v1::Scenario& scenario() const override { return model_.scenario(); }
  absl::StatusOr<Model> LocalModel() const override { return model_; }

  absl::StatusOr<v1::ComputeActionResponse> ComputeAction(
      const v1::ComputeActionRequest& request, const CallOptions& options) const override {
    return model_.ComputeAction(request, WithFlags(options));
  }
  absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                const CallOptions& options) const override {
    return model_.Evaluate(request, WithFlags(options));
  }
  absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                          const CallOptions& options) const override {
    return model_.Audit(request, WithFlags(options));
  }
  absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request) const override {
    return model_.Watch(request, WithFlags({}));
  }

 private:
  CallOptions WithFlags(CallOptions options) const {
    if (options.threads == 0) options.threads = threads_;
    if (timeout_) options.deadline = std::chrono::steady_clock::now() + *timeout_;
    return options;
  }

  Model model_;
  int threads_;
  Client::Timeout timeout_;
};

class RemoteBackend : public Backend {
 public:
  RemoteBackend(const Flags& flags, Client client, v1::GetScenarioResponse fetched,
                ModelOptions model_options)
      : Backend(flags, fetched.scenario(), fetched.revision()),
        client_(std::move(client)),
        scenario_(std::move(*fetched.mutable_scenario())),
        model_options_(std::move(model_options)) {}

  const v1::Scenario& scenario() const override { return scenario_; }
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

// An id has neither of the characters that nearly every file name has.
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

absl::StatusOr<std::unique_ptr<Backend>> Backend::Open(const Flags& flags) {
  ModelOptions options;
  for (const std::filesystem::path& plugin : flags.plugins) {
    FEINT_RETURN_IF_ERROR(LoadPlugin(plugin, options.simulators, flags.model_folder));
  }
  if (flags.server.empty()) {
    FEINT_ASSIGN_OR_RETURN(Model model, LoadModel(flags, options));
    return std::make_unique<LocalBackend>(flags, std::move(model));
  }
  FEINT_ASSIGN_OR_RETURN(Client client, Connect(flags));
  FEINT_ASSIGN_OR_RETURN(v1::GetScenarioResponse fetched, Fetch(client, flags));
  return std::make_unique<RemoteBackend>(flags, std::move(client), std::move(fetched),
                                         std::move(options));
}

Backend::Backend(const Flags& flags, const v1::Scenario& scenario, const std::string& revision)
    : request_(flags.request) {
  request_.set_scenario_id(scenario.id());
  request_.set_revision(revision);
  if (request_.state().empty()) *request_.mutable_state() = scenario.initial_state();
  if (!request_.has_samples()) request_.set_samples(DefaultSamples(scenario));
  if (!request_.has_kl_weight()) request_.set_kl_weight(DefaultKlWeight(scenario));
  request_.set_method(MethodFor(request_.method(), scenario));
  request_.set_selection(SelectionFor(request_.selection(), scenario));
}

v1::Scenario Backend::ScenarioAsRun() const {
  v1::Scenario as_run = scenario();
  for (const auto& [name, value] : request_.parameters())
    (*as_run.mutable_parameters())[name] = value;
  return as_run;
}

absl::Status Backend::RequireState() const {
  if (!request_.state().empty()) return absl::OkStatus();
  return FieldError("--state", "the scenario has no initial_state, so give values for ",
                    absl::StrJoin(StateNames(scenario()), ","));
}

absl::StatusOr<Client> Connect(const Flags& flags) {
  ClientOptions options = flags.connection;
  // Nothing waits on a command as a robot does, and a short default would truncate large calls.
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
  // A control period's worth of --timeout is too short to connect and download a map.
  Client::Timeout timeout = flags.timeout;
  if (timeout) timeout = std::max<std::chrono::nanoseconds>(*timeout, std::chrono::seconds(5));
  return client.GetScenario(request, timeout);
}

}  // namespace feint::cli
