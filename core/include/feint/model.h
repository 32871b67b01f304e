#ifndef FEINT_MODEL_H_
#define FEINT_MODEL_H_

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/call_options.h"
#include "feint/simulator.h"
#include "feint/v1/controller.pb.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

struct CompiledScenario;

// A cache of whatever is slow to prepare. Despite its name, it holds more than grids:
//
//   - the solved tables of the `grid` method, in up to `max_bytes`;
//   - prepared maps, routes, bodies and travel fields, in up to `max_bytes` / 4 more.
//
// Each part drops what was least recently used. Models and threads may share one cache.
class GridCache;
std::shared_ptr<GridCache> MakeGridCache(std::size_t max_bytes);

struct ModelOptions {
  // The simulators that scenarios may name.
  Simulators simulators;

  // For solved grids, and also for prepared maps, routes and travel fields. Null gives the model a
  // cache of its own, as from MakeGridCache with 512 MiB.
  std::shared_ptr<GridCache> grid_cache;
};

// A compiled scenario: the in-process form of the Controller service.
//
// A Model is an immutable handle. Copies are cheap and share the compiled form, and any number of
// threads may call it at once. Bad input is INVALID_ARGUMENT, naming the field; a scenario that the
// method cannot solve, or a state from which no path has weight, is FAILED_PRECONDITION. Requests'
// `scenario_id` and `revision` are for finding a model, so a Model ignores them.
//
//   absl::StatusOr<feint::Model> model = feint::Model::Load("pendulum.yaml");
//   feint::v1::ComputeActionRequest request;
//   request.add_state(3.1);
//   request.add_state(0.0);
//   absl::StatusOr<feint::v1::ComputeActionResponse> response = model->ComputeAction(request);
class Model {
 public:
  // Errors start with the path of the field at fault, as in "reference.gaussian.mean[1]: ...".
  static absl::StatusOr<Model> Compile(v1::Scenario scenario, const ModelOptions& options = {});

  // Reads a YAML or JSON file and compiles it. Errors start with the file and line.
  static absl::StatusOr<Model> Load(const std::filesystem::path& file,
                                    const ModelOptions& options = {});

  const v1::Scenario& scenario() const;

  // What Load found odd in the files, such as unexplored cells of a map that count as free.
  const std::vector<std::string>& warnings() const;

  // A hash of the scenario's content, the same in every build.
  const std::string& revision() const;

  // The calls of the Controller service. feint/v1/controller.proto gives the meaning, shape and
  // default of every field.
  absl::StatusOr<v1::ComputeActionResponse> ComputeAction(const v1::ComputeActionRequest& request,
                                                          const CallOptions& options = {}) const;
  absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                const CallOptions& options = {}) const;
  absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                          const CallOptions& options = {}) const;
  absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request,
                                          const CallOptions& options = {}) const;

 private:
  struct Parts;
  friend const CompiledScenario& Internals(const Model& model);

  explicit Model(std::shared_ptr<Parts> parts);

  std::shared_ptr<Parts> parts_;
};

}  // namespace feint

#endif  // FEINT_MODEL_H_
