// Short ways for tests to make models and call them. A failure throws, which fails the test.
#ifndef FEINT_TESTS_CORE_MODELS_H_
#define FEINT_TESTS_CORE_MODELS_H_

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "feint/host/episodes.h"
#include "feint/model.h"
#include "gmock/gmock.h"
#include "tests/core/statistics.h"

namespace feint {

using Request = v1::ComputeActionRequest;
using Response = v1::ComputeActionResponse;

template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

// Whether a result is an error with this code whose message holds `text`.
testing::AssertionResult IsError(const absl::Status& status, absl::StatusCode code,
                                 const std::string& text);
template <typename T>
testing::AssertionResult IsBadInput(const absl::StatusOr<T>& result, const std::string& text) {
  return IsError(result.status(), absl::StatusCode::kInvalidArgument, text);
}
template <typename T>
testing::AssertionResult IsRefused(const absl::StatusOr<T>& result, const std::string& text) {
  return IsError(result.status(), absl::StatusCode::kFailedPrecondition, text);
}

inline auto Warns(const std::string& text) { return testing::Contains(testing::HasSubstr(text)); }

// A scenario with the top-level keys in `yaml` put in place of its own. The name of a bundled
// scenario may stand for the base; by default that is x' = x + u from 0 for 3 steps, u ~ N(0, 1).
v1::Scenario ScenarioWith(const std::string& yaml, const std::string& base = "");
Model ModelWith(const std::string& yaml, const std::string& base = "");
inline Model Bundled(const std::string& id) { return ModelWith("", id); }

// Fills a message from protocol buffer text.
void ParseText(const std::string& text, google::protobuf::Message& message);
template <typename Message>
Message Text(const std::string& text) {
  Message message;
  ParseText(text, message);
  return message;
}

// A request in protocol buffer text. It defaults to the initial state and to seed 1.
Request RequestFor(const Model& model, const std::string& text = "");
absl::StatusOr<Response> TryAct(const Model& model, const std::string& text = "");
inline Response Act(const Model& model, const std::string& text = "") {
  return Must(TryAct(model, text));
}

// The answers for seeds 0 to count - 1, and one figure of each.
std::vector<Response> OverSeeds(const Model& model, Request request, int count);
Sample SampleOf(const std::vector<Response>& responses, double (Response::*figure)() const);
Sample ActionsOf(const std::vector<Response>& responses, int control = 0);

// A response without its timing, for comparing.
std::string Fingerprint(Response response);

Policy PolicyOf(const Model& model);
std::vector<Episode> RunEpisodes(const Model& model, const Policy& policy, EpisodeOptions options,
                                 int count);

}  // namespace feint

#endif  // FEINT_TESTS_CORE_MODELS_H_
