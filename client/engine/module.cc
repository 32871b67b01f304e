// feint_engine._native. Requests and responses cross as serialised messages, so that the package
// `feint` builds and reads them in one way for a server and for the engine.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "client/engine/job.h"
#include "client/engine/python_call.h"
#include "client/engine/python_exit.h"
#include "client/engine/shared_steps.h"
#include "core/errors/status_macros.h"
#include "feint/host/defaults.h"
#include "feint/host/scenario_source.h"
#include "feint/host/team.h"
#include "feint/load_plugin.h"
#include "feint/model.h"

namespace feint::engine {
namespace {

constexpr size_t kGridCacheBytes = size_t{512} << 20;

std::string PathFrom(const nb::bytes& name) { return {name.c_str(), name.size()}; }

ScenarioSource ReadSource(const nb::bytes& file) {
  const std::string path = PathFrom(file);
  ScenarioSource source;
  PythonCall(nb::none()).Run([&]() -> absl::Status {
    FEINT_ASSIGN_OR_RETURN(source, ReadScenarioSource(path));
    return absl::OkStatus();
  });
  return source;
}

// Parses `text`, if there is any, and merges `message` into it, as RegisterScenario does. The text
// may name files, relative to the working directory.
ScenarioSource ParseSource(const std::string& text, const nb::bytes& message) {
  ScenarioSource source{.scenario = Decode<v1::Scenario>(message), .name = "scenario"};
  if (text.empty()) return source;
  PythonCall(nb::none()).Run([&]() -> absl::Status {
    const v1::Scenario added = std::move(source.scenario);
    FEINT_ASSIGN_OR_RETURN(source, ReadScenarioText(text, "scenario"));
    source.scenario.MergeFrom(added);
    return absl::OkStatus();
  });
  return source;
}

void MakeOptions(ModelOptions* self, const std::vector<std::string>& python_simulators,
                 const std::vector<nb::bytes>& plugins, const nb::bytes& model_folder) {
  ModelOptions options{.grid_cache = MakeGridCache(kGridCacheBytes)};
  for (const std::string& name : python_simulators)
    options.simulators[name] = PythonCall::MakeSimulator;
  for (const nb::bytes& plugin : plugins)
    Raise(LoadPlugin(PathFrom(plugin), options.simulators, PathFrom(model_folder)));
  new (self) ModelOptions(std::move(options));
}

Model Compile(const ScenarioSource& source, const ModelOptions& options) {
  absl::StatusOr<Model> model;
  PythonCall(nb::none()).Run([&] {
    model = Model::Compile(source.scenario, options);
    return source.lines.empty() ? model.status() : source.Locate(model.status());
  });
  return *std::move(model);
}

CallOptions OptionsOf(PythonCall& call, int threads, std::optional<double> timeout) {
  CallOptions options{.threads = threads, .scheduler = &call};
  if (timeout) {
    options.deadline =
        std::chrono::steady_clock::now() +
        std::chrono::round<std::chrono::nanoseconds>(std::chrono::duration<double>(*timeout));
  }
  return options;
}

// A BatchComputeActions whose requests are all for one model, which has a Python simulator.
nb::bytes ComputeTogether(const Model& model, const nb::bytes& bytes, nb::handle step, int threads,
                          std::optional<double> timeout) {
  PythonCall call(step);
  const CallOptions options = OptionsOf(call, /*threads=*/1, timeout);
  const auto batch = Decode<v1::BatchComputeActionsRequest>(bytes);
  v1::BatchComputeActionsResponse answers;
  for (int i = 0; i < batch.requests_size(); ++i) answers.add_results();
  const auto compute = [&](int i) {
    auto& result = *answers.mutable_results(i);
    if (auto response = model.ComputeAction(batch.requests(i), options); response.ok()) {
      *result.mutable_response() = *std::move(response);
    } else {
      result.set_code(response.status().raw_code());
      result.set_message(std::string(response.status().message()));
    }
  };
  call.Run([&] {
    RunWithSharedSteps(call, batch.requests_size(), threads > 0 ? threads : AvailableThreads(),
                       compute);
    return absl::OkStatus();
  });
  return Encode(answers);
}

// Calls one of the model's methods without the GIL, from a serialised request to its response.
template <typename Request, auto kMethod>
nb::bytes Serve(const Model& model, const nb::bytes& bytes, nb::handle step, int threads,
                std::optional<double> timeout) {
  PythonCall call(step);
  const CallOptions options = OptionsOf(call, threads, timeout);
  const auto request = Decode<Request>(bytes);
  decltype((model.*kMethod)(request, options)) response;
  call.Run([&] {
    response = (model.*kMethod)(request, options);
    return response.status();
  });
  return Encode(*response);
}

}  // namespace
}  // namespace feint::engine

NB_MODULE(_native, module) {
  using namespace feint;          // NOLINT(google-build-using-namespace)
  using namespace feint::engine;  // NOLINT(google-build-using-namespace)
  AvoidOpenMp();
  EndWorkAtExit();
  // Objects that outlive the interpreter, as a notebook's may, are no fault.
  nb::set_leak_warnings(false);
  module.def("forks_during_calls", ForksDuringCalls);

  nb::class_<ScenarioSource>(module, "Source")
      .def_static("read", ReadSource)
      .def_static("parse", ParseSource)
      .def("scenario", [](const ScenarioSource& source) { return Encode(source.scenario); })
      .def("id", [](const ScenarioSource& source) { return ToText(source.scenario.id()); })
      .def("bases",
           [](const ScenarioSource& source) {
             nb::list bases;
             for (const std::filesystem::path& base : source.bases)
               bases.append(nb::bytes(base.c_str()));
             return bases;
           })
      .def("locate",
           [](const ScenarioSource& source, const std::string& error) {
             return ToText(source.Locate(absl::InvalidArgumentError(error)).message());
           })
      .def("warnings", [](const ScenarioSource& source) {
        nb::list warnings;
        for (const std::string& warning : source.warnings) warnings.append(ToText(warning));
        return warnings;
      });
  module.def("is_ros_map", [](const nb::bytes& file) { return ReadsAsRosMap(PathFrom(file)); });
  nb::class_<ModelOptions>(module, "ModelOptions").def("__init__", MakeOptions);

  const auto nullable = nb::arg().none();
  const auto required = nb::arg();
  nb::class_<Model>(module, "Model")
      .def_static("compile", Compile)
      .def("revision", &Model::revision)
      .def("scenario", [](const Model& model) { return Encode(model.scenario()); })
      .def("outline",
           [](const Model& model) {
             const v1::Scenario& scenario = model.scenario();
             return nb::make_tuple(scenario.id(), scenario.description(),
                                   scenario.simulator().plugin());
           })
      .def("ComputeAction", Serve<v1::ComputeActionRequest, &Model::ComputeAction>, required,
           nullable, required, nullable)
      .def("compute_together", ComputeTogether, required, required, required, nullable)
      .def("default_samples", [](const Model& model) { return DefaultSamples(model.scenario()); })
      .def("Evaluate", Serve<v1::EvaluateRequest, &Model::Evaluate>, required, nullable, required,
           nullable)
      .def("Audit", Serve<v1::AuditRequest, &Model::Audit>, required, nullable, required, nullable)
      .def("Watch", Serve<v1::WatchRequest, &Model::Watch>, required, nullable, required, nullable);
  BindJob(module);
}
