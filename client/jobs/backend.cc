#include "client/jobs/backend.h"

#include <utility>

#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "feint/host/defaults.h"
#include "feint/host/scenario_message.h"

namespace feint::jobs {
namespace {

class LocalBackend : public Backend {
 public:
  LocalBackend(const Settings& settings, Model model, const LocalOptions& options)
      : Backend(settings, model.scenario(), model.revision()),
        model_(std::move(model)),
        threads_(settings.threads),
        options_(options) {}

  const v1::Scenario& scenario() const override { return model_.scenario(); }
  absl::StatusOr<Model> LocalModel() const override { return model_; }

  absl::StatusOr<v1::ComputeActionResponse> ComputeAction(
      const v1::ComputeActionRequest& request, const CallOptions& options) const override {
    return model_.ComputeAction(request, WithSettings(options));
  }
  absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                const CallOptions& options) const override {
    return model_.Evaluate(request, WithSettings(options));
  }
  absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                          const CallOptions& options) const override {
    return model_.Audit(request, WithSettings(options));
  }
  absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request) const override {
    return model_.Watch(request, WithSettings({}));
  }

  bool IsRemote() const override { return false; }
  absl::Status Checkpoint() const override {
    const bool cancelled = options_.scheduler != nullptr && options_.scheduler->Interrupted();
    return cancelled ? absl::CancelledError("the job was cancelled") : absl::OkStatus();
  }

 private:
  CallOptions WithSettings(CallOptions options) const {
    if (options.threads == 0) options.threads = threads_;
    if (options_.timeout) options.deadline = std::chrono::steady_clock::now() + *options_.timeout;
    options.scheduler = options_.scheduler;
    return options;
  }

  Model model_;
  int threads_;
  LocalOptions options_;
};

}  // namespace

Backend::Backend(const Settings& settings, const v1::Scenario& scenario,
                 const std::string& revision)
    : request_(settings.request) {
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

std::unique_ptr<Backend> MakeLocalBackend(const Settings& settings, Model model,
                                          const LocalOptions& options) {
  return std::make_unique<LocalBackend>(settings, std::move(model), options);
}

}  // namespace feint::jobs
