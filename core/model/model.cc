#include "feint/model.h"

#include "core/control/compute_action.h"
#include "core/control/grid_cache.h"
#include "core/errors/status_macros.h"
#include "core/files/scenario_reader.h"
#include "core/kernel/instructions.h"
#include "core/model/internals.h"
#include "core/supervisor/audit.h"
#include "core/supervisor/evaluate.h"
#include "feint/version.h"

namespace feint {

struct Model::Parts {
  Parts(std::unique_ptr<const CompiledScenario> compiled, std::shared_ptr<GridCache> cache)
      : scenario(std::move(compiled)),
        grid_cache(std::move(cache)),
        methods({*scenario, *grid_cache}) {}

  // What every call does around its own work.
  template <typename Request, typename Response>
  absl::StatusOr<Response> Serve(const Request& request, const CallOptions& options,
                                 absl::Status (*fill)(const Problem&, const Methods&,
                                                      const Request&, Work&, Response&)) const {
    Work work(options);
    FEINT_ASSIGN_OR_RETURN(const Problem problem, Problem::Resolve(*scenario, Overrides(request)));
    Response response;
    FEINT_RETURN_IF_ERROR(fill(problem, methods, request, work, response));
    response.set_seed(problem.seed);
    response.set_revision(scenario->revision);
    response.set_compute_seconds(work.Seconds());
    return response;
  }

  const std::unique_ptr<const CompiledScenario> scenario;
  const std::shared_ptr<GridCache> grid_cache;
  const Methods methods;
};

std::shared_ptr<GridCache> MakeGridCache(size_t max_bytes) {
  return std::make_shared<GridCache>(max_bytes);
}

Model::Model(std::shared_ptr<const Parts> parts) : parts_(std::move(parts)) {}

absl::StatusOr<Model> Model::Compile(v1::Scenario scenario, const ModelOptions& options) {
  constexpr size_t kDefaultCacheBytes = size_t{512} << 20;
  FEINT_ASSIGN_OR_RETURN(auto compiled,
                         CompiledScenario::Compile(std::move(scenario), options.simulators));
  return Model(std::make_shared<const Parts>(
      std::move(compiled),
      options.grid_cache ? options.grid_cache : MakeGridCache(kDefaultCacheBytes)));
}

absl::StatusOr<Model> Model::Load(const std::filesystem::path& file, const ModelOptions& options) {
  FEINT_ASSIGN_OR_RETURN(ScenarioSource source, ReadScenarioSource(file));
  absl::StatusOr<Model> model = Compile(std::move(source.scenario), options);
  if (!model.ok()) return source.Locate(model.status());
  return model;
}

const v1::Scenario& Model::scenario() const { return parts_->scenario->source; }
const std::string& Model::revision() const { return parts_->scenario->revision; }

absl::StatusOr<v1::ComputeActionResponse> Model::ComputeAction(
    const v1::ComputeActionRequest& request, const CallOptions& options) const {
  return parts_->Serve(request, options, feint::ComputeAction);
}

absl::StatusOr<v1::EvaluateResponse> Model::Evaluate(const v1::EvaluateRequest& request,
                                                     const CallOptions& options) const {
  return parts_->Serve(request, options, feint::Evaluate);
}

absl::StatusOr<v1::AuditResponse> Model::Audit(const v1::AuditRequest& request,
                                               const CallOptions& options) const {
  return parts_->Serve(request, options, feint::Audit);
}

const CompiledScenario& Internals(const Model& model) { return *model.parts_->scenario; }

std::string Version() { return FEINT_VERSION; }
std::string SimdTarget() { return BestInstructionSetName(); }

}  // namespace feint
