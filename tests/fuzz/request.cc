// Requests to the bundled scenarios. The input is a letter that picks the call, and then the
// serialized request, whose `scenario_id` is a bundled one or else picks one by its length.
#include <map>

#include "google/protobuf/stubs/logging.h"
#include "tests/fuzz/calls.h"

namespace feint {
namespace {

const Model& FindModel(const std::string& id) {
  static const std::map<std::string, Model> models = [] {
    std::map<std::string, Model> loaded;
    for (const auto& entry : std::filesystem::directory_iterator("deploy/scenarios")) {
      if (entry.path().extension() != ".yaml") continue;
      loaded.emplace(entry.path().stem(), Model::Load(entry.path()).value());
    }
    return loaded;
  }();
  return models.contains(id) ? models.at(id)
                             : std::next(models.begin(), id.size() % models.size())->second;
}

template <typename Request>
void Handle(absl::string_view bytes) {
  const google::protobuf::LogSilencer about_bad_utf8;
  Request request;
  if (request.ParseFromArray(bytes.data(), bytes.size())) {
    Call(FindModel(request.scenario_id()), request);
  }
}

}  // namespace

FEINT_FUZZ_TARGET(input) {
  if (input.empty()) return;
  if (input[0] == 'C') Handle<v1::ComputeActionRequest>(input.substr(1));
  if (input[0] == 'E') Handle<v1::EvaluateRequest>(input.substr(1));
  if (input[0] == 'A') Handle<v1::AuditRequest>(input.substr(1));
  if (input[0] == 'W') Handle<v1::WatchRequest>(input.substr(1));
}

}  // namespace feint
