// Calls to a model, with their work bounded and their answers checked.
#ifndef FEINT_TESTS_FUZZ_CALLS_H_
#define FEINT_TESTS_FUZZ_CALLS_H_

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/kernel/generated/machine_code.h"
#include "feint/host/scenario_message.h"
#include "feint/model.h"
#include "tests/fuzz/checks.h"

namespace feint {

// Makes a request quick and repeatable. The deadline stops what is slow all the same.
template <typename Request>
CallOptions Bound(Request& request) {
  constexpr uint64_t kSamples = 300;
  request.set_samples(request.has_samples() ? std::min(request.samples(), kSamples) : 20);
  request.set_seed(request.seed());
  return {.threads = 1,
          .deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(100)};
}

// Unless a deadline has cut one of them short.
inline void RequireSameWhenInterpreted(const Model& model, v1::ComputeActionRequest request,
                                       v1::ComputeActionResponse generated) {
  generated_code::AllowForTests(false);
  auto interpreted = model.ComputeAction(request, Bound(request));
  generated_code::AllowForTests(true);
  if (!Accepted(interpreted) || generated.truncated() || interpreted->truncated()) return;
  if (generated.samples() != interpreted->samples() || generated.safety() != interpreted->safety())
    return;
  generated.clear_compute_seconds();
  interpreted->clear_compute_seconds();
  Require(generated.DebugString() == interpreted->DebugString(), "one answer from both back ends",
          generated.DebugString() + "but interpreted,\n" + interpreted->DebugString());
}

inline void Call(const Model& model, v1::ComputeActionRequest request) {
  if (request.state().empty()) *request.mutable_state() = model.scenario().initial_state();
  const auto response = model.ComputeAction(request, Bound(request));
  if (!Accepted(response)) return;
  const auto& action = response->action();
  Require(action.size() == (response->stopped() ? 0 : std::ssize(ControlNames(model.scenario()))) &&
              std::all_of(action.begin(), action.end(), [](double u) { return std::isfinite(u); }),
          "a finite action");
  RequireSameWhenInterpreted(model, request, *response);
}

inline void Call(const Model& model, v1::EvaluateRequest request) {
  const auto response = model.Evaluate(request, Bound(request));
  if (!Accepted(response)) return;
  for (const auto& point : response->points()) {
    Require(point.error_bound() >= 0 && point.error_bound() <= 0.5, "a bound from 0 to 1/2");
  }
}

inline void Call(const Model& model, v1::AuditRequest request) {
  const auto response = model.Audit(request, Bound(request));
  if (!Accepted(response)) return;
  Require(response->episodes_size() == request.paths_size(), "one verdict per path");
  for (const auto& episode : response->episodes()) {
    if (!episode.error().empty()) continue;
    for (const double p_value : {episode.p_value(), episode.reference_p_value()}) {
      Require(p_value >= 0 && p_value <= 1, "a p-value from 0 to 1");
    }
  }
}

// Twice, so that the second call has evidence.
inline void Call(const Model& model, v1::WatchRequest request) {
  for (int call = 0; call < 2; ++call) {
    const auto response = model.Watch(request, Bound(request));
    if (!Accepted(response)) return;
    Require(response->p_value() >= 0 && response->p_value() <= 1, "a p-value from 0 to 1");
    request.set_evidence(response->evidence());
    request.mutable_path()->set_step(request.path().step() + 1);
  }
}

}  // namespace feint

#endif  // FEINT_TESTS_FUZZ_CALLS_H_
