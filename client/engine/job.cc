#include "client/engine/job.h"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "client/engine/python_call.h"
#include "client/engine/python_exit.h"
#include "client/jobs/audit_report.h"
#include "client/jobs/auditing.h"
#include "client/jobs/comparison.h"
#include "client/jobs/evaluation_report.h"
#include "client/jobs/fitting.h"
#include "client/jobs/simulation_report.h"
#include "core/errors/status_macros.h"

namespace feint::engine {
namespace {

// A server, by way of a Python function from an RPC's name and request to its response.
class ClientBackend : public jobs::Backend {
 public:
  ClientBackend(const jobs::Settings& settings, Model model, nb::handle send, PythonCall& call)
      : Backend(settings, model.scenario(), model.revision()),
        model_(std::move(model)),
        send_(send),
        call_(call) {}

  const v1::Scenario& scenario() const override { return model_.scenario(); }
  absl::StatusOr<Model> LocalModel() const override { return model_; }
  bool IsRemote() const override { return true; }
  absl::Status Checkpoint() const override {
    return call_.Interrupted() ? absl::CancelledError("the job was cancelled") : absl::OkStatus();
  }

  absl::StatusOr<v1::ComputeActionResponse> ComputeAction(const v1::ComputeActionRequest& request,
                                                          const CallOptions&) const override {
    return Send<v1::ComputeActionResponse>("ComputeAction", request);
  }
  absl::StatusOr<v1::EvaluateResponse> Evaluate(const v1::EvaluateRequest& request,
                                                const CallOptions&) const override {
    return Send<v1::EvaluateResponse>("Evaluate", request);
  }
  absl::StatusOr<v1::AuditResponse> Audit(const v1::AuditRequest& request,
                                          const CallOptions&) const override {
    return Send<v1::AuditResponse>("Audit", request);
  }
  absl::StatusOr<v1::WatchResponse> Watch(const v1::WatchRequest& request) const override {
    return Send<v1::WatchResponse>("Watch", request);
  }

 private:
  // The function returns a status code, and the response's bytes or else the status's message.
  template <typename Response>
  absl::StatusOr<Response> Send(const char* rpc, const google::protobuf::Message& request) const {
    absl::StatusOr<Response> response;
    FEINT_RETURN_IF_ERROR(call_.CallBack([&] {
      const nb::object reply = CallPython(send_, nb::str(rpc), Encode(request));
      if (const auto code = static_cast<absl::StatusCode>(nb::cast<int>(reply[0]));
          code != absl::StatusCode::kOk) {
        response = absl::Status(code, nb::cast<std::string>(reply[1]));
      } else {
        response = Decode<Response>(nb::cast<nb::bytes>(reply[1]));
      }
    }));
    return response;
  }

  const Model model_;
  const nb::handle send_;
  PythonCall& call_;
};

// One simulation, evaluation, audit or fit, with what its report needs. In the methods, `step` is
// the model's Python simulator, and `send` is the function that calls a server. Either may be None.
class Job {
 public:
  Job(Model model, const nb::bytes& request, int threads, std::optional<double> timeout)
      : model_(std::move(model)) {
    settings_ = {.request = Decode<v1::ComputeActionRequest>(request),
                 .threads = threads,
                 .makes_report = true};
    if (timeout)
      timeout_ =
          std::chrono::round<std::chrono::nanoseconds>(std::chrono::duration<double>(*timeout));
  }

  // Returns the summary, and for each episode its path, its log, whether it arrived, its error and
  // its estimates.
  nb::tuple Simulate(nb::handle step, nb::handle send, uint64_t episodes, int steps, int delay,
                     bool reference, bool audit, std::map<std::string, double> plant, bool noisy) {
    settings_.noisy = noisy;
    settings_.no_audit = !audit;
    settings_.plant = std::move(plant);
    settings_.episodes = episodes;
    settings_.steps = steps;
    settings_.delay = delay;
    std::vector<Episode> kept;
    Run(step, send, [&](const jobs::Backend& backend) -> absl::Status {
      FEINT_RETURN_IF_ERROR(backend.RequireState());
      const auto keep = [&](const Episode& episode) { kept.push_back(episode); };
      FEINT_ASSIGN_OR_RETURN(run_,
                             jobs::RunSimulation(settings_, backend, model_,
                                                 {reference, backend.request().kl_weight()}, keep));
      return absl::OkStatus();
    });
    nb::list outcomes;
    for (const Episode& episode : kept) {
      std::map<std::string, std::vector<std::vector<double>>> estimates;
      for (const auto& [name, steps] : episode.estimates) {
        for (const auto& [mean, stddev, truth] : steps)
          estimates[name].push_back({mean, stddev, truth});
      }
      outcomes.append(nb::make_tuple(Encode(episode.path), Encode(episode.log()), episode.arrived,
                                     ToText(episode.failure.message()), estimates));
    }
    return nb::make_tuple(SummaryFields(run_.summary), outcomes);
  }

  nb::object SimulationReport(nb::handle step, nb::handle send) {
    return Report(step, send, [&](const jobs::Backend& backend) {
      return jobs::SimulationReport(settings_, backend, model_, {backend.request().kl_weight()},
                                    {run_});
    });
  }

  nb::object EvaluationReport(nb::handle step, nb::handle send, const nb::bytes& request_bytes) {
    auto request = Decode<v1::EvaluateRequest>(request_bytes);
    request.set_return_roc(true);
    return Report(step, send, [&](const jobs::Backend& backend) -> absl::StatusOr<jobs::Page> {
      FEINT_ASSIGN_OR_RETURN(const v1::EvaluateResponse response, backend.Evaluate(request, {}));
      return jobs::EvaluationReport(backend, request, response);
    });
  }

  nb::object ComparisonReport(nb::handle step, nb::handle send, const nb::bytes& request_bytes,
                              const std::string& parameter, const std::vector<double>& values) {
    auto request = Decode<v1::EvaluateRequest>(request_bytes);
    request.set_return_roc(true);
    return Report(step, send, [&](const jobs::Backend& backend) -> absl::StatusOr<jobs::Page> {
      FEINT_ASSIGN_OR_RETURN(const jobs::Comparison comparison,
                             jobs::Compare(backend, request, parameter, values));
      return jobs::ComparisonReport(backend, request, comparison);
    });
  }

  // Reads the file `name` or, if it is given, `text`, for AuditLog or FitLog. Each episode gets
  // the `notes`.
  void ReadLog(const nb::bytes& name, const std::optional<std::string>& text,
               std::map<std::string, std::string> columns, std::optional<double> period,
               const std::vector<std::string>& notes) {
    const std::string file(name.c_str(), name.size());
    const PathsOptions options{std::move(columns), period};
    Run(nb::none(), nb::none(), [&](const jobs::Backend& backend) -> absl::Status {
      const v1::Scenario scenario = backend.ScenarioAsRun();
      FEINT_ASSIGN_OR_RETURN(log_, text ? ParsePaths(*text, file, scenario, options)
                                        : ReadPaths(file, scenario, options));
      for (PathsLog::Episode& episode : log_.episodes)
        episode.notes.insert(episode.notes.end(), notes.begin(), notes.end());
      return absl::OkStatus();
    });
  }

  nb::bytes AuditLog(nb::handle step, nb::handle send, const nb::bytes& request_bytes) {
    auto request = Decode<v1::AuditRequest>(request_bytes);
    Run(step, send, [&](const jobs::Backend& backend) -> absl::Status {
      request.set_samples(backend.request().samples());
      FEINT_ASSIGN_OR_RETURN(verdicts_, jobs::AuditLog(backend, request, log_));
      return absl::OkStatus();
    });
    return Encode(verdicts_);
  }

  // Fits the parameters to the request's paths and the log's. Returns each parameter's mean and
  // standard deviation, each state's errors, the steps, the jumps and the warnings.
  nb::tuple FitLog(nb::handle step, const nb::bytes& request_bytes) {
    const auto request = Decode<v1::AuditRequest>(request_bytes);
    PythonCall call(step);
    call.Run([&]() -> absl::Status {
      FEINT_ASSIGN_OR_RETURN(
          fit_, jobs::FitLog(*jobs::MakeLocalBackend(settings_, model_, {}), request, log_, &call));
      return absl::OkStatus();
    });
    nb::dict estimates;
    for (const Fit::Parameter& parameter : fit_.parameters)
      estimates[parameter.name.c_str()] = nb::make_tuple(parameter.mean, parameter.stddev);
    nb::dict errors;
    for (const Fit::State& state : fit_.states)
      errors[state.name.c_str()] =
          nb::make_tuple(state.error_before, state.error, state.expected_error);
    nb::list warnings;
    for (const std::string& warning : fit_.warnings) warnings.append(ToText(warning));
    return nb::make_tuple(estimates, errors, fit_.steps, fit_.jumps, warnings);
  }

  nb::object FitReport() {
    return Report(nb::none(), nb::none(),
                  [&](const jobs::Backend& backend) { return jobs::FitReport(backend, fit_); });
  }

  // Gives AuditReport an audit that was made without this job.
  void SetAudit(const nb::bytes& request_bytes, const nb::bytes& response) {
    const auto request = Decode<v1::AuditRequest>(request_bytes);
    log_ = {};
    for (const v1::Path& path : request.paths()) log_.episodes.push_back({path});
    verdicts_ = Decode<v1::AuditResponse>(response);
  }

  nb::object AuditReport(nb::handle step, nb::handle send) {
    return Report(step, send, [&](const jobs::Backend& backend) {
      return jobs::AuditReport(settings_, backend, log_, verdicts_);
    });
  }

 private:
  void Run(nb::handle step, nb::handle send,
           absl::FunctionRef<absl::Status(const jobs::Backend&)> work) {
    const bool remote = !send.is_none();
    // Python is called back only on its own thread.
    if (remote || !step.is_none()) settings_.agents = 1;
    PythonCall call(step);
    call.Run([&] {
      return remote ? work(ClientBackend(settings_, model_, send, call))
                    : work(*jobs::MakeLocalBackend(settings_, model_, {timeout_, &call}));
    });
  }

  nb::object Report(nb::handle step, nb::handle send,
                    absl::FunctionRef<absl::StatusOr<jobs::Page>(const jobs::Backend&)> make) {
    std::string html;
    Run(step, send, [&](const jobs::Backend& backend) -> absl::Status {
      FEINT_ASSIGN_OR_RETURN(const jobs::Page page, make(backend));
      html = page.Html();
      return absl::OkStatus();
    });
    return ToText(html);
  }

  // The summary's message is private, so Python gets those of its fields that it shows.
  static nb::dict SummaryFields(const jobs::Simulation& summary) {
    nb::dict fields;
    fields["seed"] = summary.seed();
    fields["revision"] = summary.revision();
    fields["mean_cost"] = summary.mean_cost();
    fields["mean_cost_standard_error"] = summary.mean_cost_standard_error();
    fields["mean_llr"] = summary.mean_llr();
    fields["flagged_fraction"] = summary.flagged_fraction();
    fields["fallback_steps"] = summary.fallback_steps();
    fields["off_model_steps"] = summary.off_model_steps();
    fields["broken_constraints"] = std::map<std::string, uint64_t>(
        summary.broken_constraints().begin(), summary.broken_constraints().end());
    fields["warnings"] =
        std::vector<std::string>(summary.warnings().begin(), summary.warnings().end());
    return fields;
  }

  const Model model_;
  jobs::Settings settings_;
  std::optional<std::chrono::nanoseconds> timeout_;
  jobs::Run run_;
  PathsLog log_;
  v1::AuditResponse verdicts_;
  Fit fit_;
};

}  // namespace

void BindJob(nb::module_& module) {
  const auto nullable = nb::arg().none();
  const auto required = nb::arg();
  nb::class_<Job>(module, "Job")
      .def(nb::init<Model, const nb::bytes&, int, std::optional<double>>(), required, required,
           required, nullable)
      .def("simulate", &Job::Simulate, nullable, nullable, required, required, required, required,
           required, required, required)
      .def("simulation_report", &Job::SimulationReport, nullable, nullable)
      .def("evaluation_report", &Job::EvaluationReport, nullable, nullable, required)
      .def("read_log", &Job::ReadLog, required, nullable, required, nullable, required)
      .def("comparison_report", &Job::ComparisonReport, nullable, nullable, required, required,
           required)
      .def("audit_log", &Job::AuditLog, nullable, nullable, required)
      .def("fit_log", &Job::FitLog, nullable, required)
      .def("fit_report", &Job::FitReport)
      .def("set_audit", &Job::SetAudit)
      .def("audit_report", &Job::AuditReport, nullable, nullable);
}

}  // namespace feint::engine
