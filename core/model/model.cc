#include "feint/model.h"

#include "core/control/compute_action.h"
#include "core/control/grid/grid.h"
#include "core/control/refine/refine.h"
#include "core/control/riccati/riccati.h"
#include "core/control/sampling/factories.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/kernel/instructions.h"
#include "core/model/internals.h"
#include "core/model/responses.h"
#include "core/supervisor/audit.h"
#include "core/supervisor/evaluate.h"
#include "core/supervisor/watch.h"
#include "feint/host/scenario_source.h"
#include "feint/version.h"

namespace feint {

// A quarter as much again is for maps, bodies and travel fields.
class GridCache {
 public:
  explicit GridCache(size_t max_bytes) : tables(max_bytes), geometry(max_bytes / 4) {}

  GridTableCache tables;
  GeometryCache geometry;
};

namespace {

SolverOrError MakeSolver(v1::Method method, const CompiledScenario& scenario, GridCache& cache) {
  switch (method) {
    case v1::METHOD_EXACT:
      return MakeExact(scenario);
    case v1::METHOD_GUIDED:
      return MakeGuided(scenario);
    case v1::METHOD_GRID:
      return MakeGrid(scenario, cache.tables);
    case v1::METHOD_RICCATI:
      return MakeRiccati(scenario);
    case v1::METHOD_REFINE:
      return MakeRefine(scenario);
    default:
      return MakeImportance(scenario);
  }
}

}  // namespace

struct Model::Parts {
  Parts(std::unique_ptr<const CompiledScenario> compiled, const std::shared_ptr<GridCache>& cache)
      : scenario(std::move(compiled)), solvers([this, cache](v1::Method method) {
          return MakeSolver(method, *scenario, *cache);
        }) {}

  // Resolves a request's settings, has `compute` answer it, and adds what every response has.
  template <typename Response, typename Request, typename Result>
  absl::StatusOr<Response> Serve(const Request& request, const CallOptions& options,
                                 absl::StatusOr<Diagnosed<Result>> (*compute)(const Problem&,
                                                                              const Solvers&,
                                                                              const Request&,
                                                                              Executor&)) const
      try {
    Executor executor(options);
    FEINT_ASSIGN_OR_RETURN(const Problem problem, Problem::Resolve(*scenario, Overrides(request)));
    Warnings collected;
    FEINT_ASSIGN_OR_RETURN(Result result,
                           collected.Collect(compute(problem, solvers, request, executor)));
    Response response;
    if constexpr (std::is_same_v<Result, ActionResult>) {
      response = ToResponse(result, *scenario);
      response.set_method(problem.method);
    } else {
      response = std::move(result);
    }
    for (const Warnings::Warning& warning : collected.list()) response.add_warnings(warning.text);
    response.set_seed(problem.seed);
    response.set_revision(scenario->revision);
    response.set_compute_seconds(executor.Seconds());
    return response;
  } catch (...) {
    return StatusOfCurrentException();
  }

  const std::unique_ptr<const CompiledScenario> scenario;
  const Solvers solvers;
  std::vector<std::string> warnings;  // of the file
};

std::shared_ptr<GridCache> MakeGridCache(size_t max_bytes) {
  return std::make_shared<GridCache>(max_bytes);
}

Model::Model(std::shared_ptr<Parts> parts) : parts_(std::move(parts)) {}

absl::StatusOr<Model> Model::Compile(v1::Scenario scenario, const ModelOptions& options) {
  constexpr size_t kDefaultCacheBytes = size_t{512} << 20;
  const std::shared_ptr<GridCache> cache =
      options.grid_cache ? options.grid_cache : MakeGridCache(kDefaultCacheBytes);
  FEINT_ASSIGN_OR_RETURN(auto compiled,
                         CompiledScenario::Compile(std::move(scenario), options.simulators,
                                                   {cache, &cache->geometry}));
  return Model(std::make_shared<Parts>(std::move(compiled), cache));
}

absl::StatusOr<Model> Model::Load(const std::filesystem::path& file, const ModelOptions& options) {
  FEINT_ASSIGN_OR_RETURN(ScenarioSource source, ReadScenarioSource(file));
  absl::StatusOr<Model> model = Compile(std::move(source.scenario), options);
  if (!model.ok()) return source.Locate(model.status());
  model->parts_->warnings = std::move(source.warnings);
  return model;
}

const v1::Scenario& Model::scenario() const { return parts_->scenario->source; }
const std::vector<std::string>& Model::warnings() const { return parts_->warnings; }
const std::string& Model::revision() const { return parts_->scenario->revision; }

absl::StatusOr<v1::ComputeActionResponse> Model::ComputeAction(
    const v1::ComputeActionRequest& request, const CallOptions& options) const {
  return parts_->Serve<v1::ComputeActionResponse>(request, options, feint::ComputeAction);
}

absl::StatusOr<v1::EvaluateResponse> Model::Evaluate(const v1::EvaluateRequest& request,
                                                     const CallOptions& options) const {
  return parts_->Serve<v1::EvaluateResponse>(request, options, feint::Evaluate);
}

absl::StatusOr<v1::AuditResponse> Model::Audit(const v1::AuditRequest& request,
                                               const CallOptions& options) const {
  return parts_->Serve<v1::AuditResponse>(request, options, feint::Audit);
}

absl::StatusOr<v1::WatchResponse> Model::Watch(const v1::WatchRequest& request,
                                               const CallOptions& options) const {
  return parts_->Serve<v1::WatchResponse>(request, options, feint::Watch);
}

const CompiledScenario& Internals(const Model& model) { return *model.parts_->scenario; }

std::string Version() { return FEINT_VERSION; }
std::string SimdTarget() { return BestInstructionSetName(); }

}  // namespace feint
