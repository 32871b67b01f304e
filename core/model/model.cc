#include "feint/model.h"

#include "core/control/compute_action.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/kernel/generated/machine_code.h"
#include "core/kernel/instructions.h"
#include "core/model/internals.h"
#include "core/model/methods.h"
#include "core/model/responses.h"
#include "core/supervisor/audit.h"
#include "core/supervisor/evaluate.h"
#include "core/supervisor/watch.h"
#include "feint/host/kernel.h"
#include "feint/host/scenario_source.h"
#include "feint/version.h"

namespace feint {

// Despite its public name, this holds both caches that models share: the grid method's tables, in
// `max_bytes`, and prepared maps, bodies and travel fields, in a further part of that size.
class GridCache {
 public:
  explicit GridCache(size_t max_bytes)
      : tables(max_bytes), geometry(max_bytes / kTableBytesPerGeometryByte) {}

  GridTableCache tables;
  GeometryCache geometry;

 private:
  static constexpr size_t kTableBytesPerGeometryByte = 4;
};

namespace {

absl::Status CheckDrawsFor(const Problem& problem, const MethodTraits& method) {
  if (method.rolls_paths) return problem.CheckSizeOfDraws();
  if (problem.cvar == 1 || !problem.scenario->random_world()) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      "the method ", problem.MethodName(),
      " minimises the mean cost, and cannot honour cvar; use a method that rolls paths"));
}

}  // namespace

struct Model::Parts {
  Parts(std::unique_ptr<const CompiledScenario> compiled, GridTableCache& tables)
      : scenario(std::move(compiled)), solvers(MethodsFor(*scenario, tables)) {}

  template <typename Request, typename Result>
  using Compute = absl::StatusOr<Diagnosed<Result>> (*)(const Problem&, const Solvers&,
                                                        const Request&, Executor&);

  // Resolves a request's settings, has `compute` answer it, and adds what every response has.
  template <typename Response, typename Request, typename Result>
  absl::StatusOr<Response> Answer(const Request& request, Preparation preparation,
                                  Compute<Request, Result> compute) const {
    Executor& executor = *preparation.executor;
    FEINT_ASSIGN_OR_RETURN(const Problem problem,
                           Problem::Resolve(*scenario, Overrides(request), preparation));
    FEINT_RETURN_IF_ERROR(CheckDrawsFor(problem, solvers.traits(problem.method)));
    Warnings collected;
    absl::StatusOr<Result> result = collected.Collect(compute(problem, solvers, request, executor));
    Response response;
    if constexpr (std::is_same_v<Result, ActionResult>) {
      FEINT_RETURN_IF_ERROR(result.status());
      response = ToResponse(*result, *scenario);
      response.set_method(problem.method);
    } else {
      // A path that was cut short may have been taken for an invalid one.
      FEINT_RETURN_IF_ERROR(executor.interruption());
      FEINT_ASSIGN_OR_RETURN(response, std::move(result));
    }
    for (const Warnings::Warning& warning : collected.list()) response.add_warnings(warning.text);
    response.set_seed(problem.seed);
    response.set_revision(scenario->revision);
    response.set_compute_seconds(executor.Seconds());
    return response;
  }

  // Answers one call. If an action misses its deadline, a second, hurried attempt gives the
  // fallback's action.
  template <typename Response, typename Request, typename Result>
  absl::StatusOr<Response> Serve(const Request& request, const CallOptions& options,
                                 Compute<Request, Result> compute) const try {
    Executor executor(options);
    absl::StatusOr<Response> response = Answer<Response>(request, {&executor}, compute);
    const bool can_fall_back = std::is_same_v<Result, ActionResult> && scenario->has_fallback();
    if (!can_fall_back || !absl::IsDeadlineExceeded(response.status())) return response;
    absl::StatusOr<Response> hurried =
        Answer<Response>(request, {&executor, /*hurried=*/true}, compute);
    // If the hurried attempt lacks something that was not prepared, the real cause is the deadline.
    return absl::IsFailedPrecondition(hurried.status()) ? response : hurried;
  } catch (...) {
    return StatusOfCurrentException();
  }

  // The scenario shares ownership of the whole GridCache, and so keeps the solvers' tables alive.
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
  const std::shared_ptr<GridCache> caches =
      options.grid_cache ? options.grid_cache : MakeGridCache(kDefaultCacheBytes);
  FEINT_ASSIGN_OR_RETURN(auto compiled,
                         CompiledScenario::Compile(std::move(scenario), options.simulators,
                                                   {caches, &caches->geometry}));
  return Model(std::make_shared<Parts>(std::move(compiled), caches->tables));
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
std::string KernelBackEnd() { return generated_code::IsEnabled() ? "generated" : "interpreted"; }

}  // namespace feint
