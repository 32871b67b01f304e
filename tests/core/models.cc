#include "tests/core/models.h"

#include "absl/strings/match.h"
#include "feint/host/scenario_source.h"
#include "feint/scenario_file.h"
#include "google/protobuf/text_format.h"

namespace feint {
namespace {

constexpr const char* kWalk = R"(
id: walk
horizon: 3
state: [x]
control: [u]
initial_state: [0]
dynamics: {x: x + u}
reference: {gaussian: {mean: [0], stddev: [1]}}
)";

v1::Scenario FromYaml(const std::string& yaml) {
  return Must(ParseScenarioSource(yaml, "test.yaml")).scenario;
}

}  // namespace

testing::AssertionResult IsError(const absl::Status& status, absl::StatusCode code,
                                 const std::string& text) {
  if (status.code() == code && absl::StrContains(status.message(), text)) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << status << "\nis not " << code << " with: " << text;
}

v1::Scenario ScenarioWith(const std::string& yaml, const std::string& base) {
  v1::Scenario scenario =
      base.empty() ? FromYaml(kWalk) : Must(ReadScenario("deploy/scenarios/" + base + ".yaml"));
  if (yaml.empty()) return scenario;
  const v1::Scenario changes = FromYaml(yaml);
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Scenario::GetReflection()->ListFields(changes, &fields);
  for (const auto* field : fields) v1::Scenario::GetReflection()->ClearField(&scenario, field);
  scenario.MergeFrom(changes);
  return scenario;
}

Model ModelWith(const std::string& yaml, const std::string& base) {
  return Must(Model::Compile(ScenarioWith(yaml, base)));
}

void ParseText(const std::string& text, google::protobuf::Message& message) {
  if (!google::protobuf::TextFormat::ParseFromString(text, &message))
    throw std::invalid_argument(text);
}

Request RequestFor(const Model& model, const std::string& text) {
  auto request = Text<Request>(text);
  if (request.state().empty()) *request.mutable_state() = model.scenario().initial_state();
  if (!request.has_seed()) request.set_seed(1);
  return request;
}

absl::StatusOr<Response> TryAct(const Model& model, const std::string& text) {
  return model.ComputeAction(RequestFor(model, text), {.threads = 1});
}

std::vector<Response> OverSeeds(const Model& model, Request request, int count) {
  std::vector<Response> responses;
  for (int seed = 0; seed < count; ++seed) {
    request.set_seed(seed);
    responses.push_back(Must(model.ComputeAction(request, {.threads = 1})));
  }
  return responses;
}

Sample SampleOf(const std::vector<Response>& responses, double (Response::*figure)() const) {
  Sample sample;
  for (const Response& response : responses) sample.Add((response.*figure)());
  return sample;
}

Sample ActionsOf(const std::vector<Response>& responses, int control) {
  Sample sample;
  for (const Response& response : responses) sample.Add(response.action(control));
  return sample;
}

std::string Fingerprint(Response response) {
  response.clear_compute_seconds();
  return response.DebugString();  // which sorts the maps
}

Policy PolicyOf(const Model& model) {
  return [model](const Request& request) { return model.ComputeAction(request, {.threads = 1}); };
}

std::vector<Episode> RunEpisodes(const Model& model, const Policy& policy, EpisodeOptions options,
                                 int count) {
  if (!options.request.has_seed()) options.request.set_seed(1);
  std::vector<Episode> episodes;
  for (int index = 0; index < count; ++index) {
    options.index = index;
    episodes.push_back(Must(RunEpisode(model, policy, options)));
    if (!episodes.back().failure.ok()) throw std::runtime_error(episodes.back().failure.ToString());
  }
  return episodes;
}

}  // namespace feint
