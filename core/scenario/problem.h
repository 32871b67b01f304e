#ifndef FEINT_CORE_SCENARIO_PROBLEM_H_
#define FEINT_CORE_SCENARIO_PROBLEM_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "core/scenario/compiled_scenario.h"

namespace feint {

// A state at a step, with the step T at which a path from it must end.
struct TimedState {
  bool operator==(const TimedState&) const = default;

  int steps() const { return end - step; }

  int step = 0;
  int end = 0;
  std::vector<double> state;
};

// What a request may change about its scenario. It refers to the request.
struct Overrides {
  // For any of the Controller's requests.
  template <typename Request>
  explicit Overrides(const Request& request)
      : method(request.method()),
        precision(request.precision()),
        step(request.step()),
        parameters(request.parameters()),
        surroundings(request) {
    if (request.has_seed()) seed = request.seed();
    if (request.has_samples()) samples = request.samples();
    if constexpr (requires { request.kl_weight(); }) {
      if (request.has_kl_weight()) kl_weight = request.kl_weight();
    }
    if constexpr (requires { request.selection(); }) selection = request.selection();
  }

  std::optional<uint64_t> seed;
  std::optional<uint64_t> samples;
  std::optional<double> kl_weight;
  v1::Method method;
  v1::Selection selection = v1::SELECTION_UNSPECIFIED;
  v1::Precision precision;
  uint32_t step;
  const Named<double>& parameters;
  SurroundingMessages surroundings;
};

// A scenario with the settings of one call, checked and with every default filled in.
struct Problem {
  // The scenario must outlive the result.
  static absl::StatusOr<Problem> Resolve(const CompiledScenario& scenario,
                                         const Overrides& overrides);

  // Checks a state and a step, and finds their T. Errors name `field`.
  absl::StatusOr<TimedState> Locate(uint32_t step, absl::Span<const double> state,
                                    absl::string_view field = "state") const;

  // The same, at the request's step, with the scenario's initial_state in place of an empty state.
  absl::StatusOr<TimedState> Start(absl::Span<const double> state) const;

  // T, as seen from a step.
  int EndFrom(int step) const;

  // An evaluator of `graph`, which is the scenario's or extends it, with the parameters, the
  // state and the time set. It refers to this problem.
  Evaluator MakeEvaluator(const Graph& graph, const TimedState& at) const;
  void SetState(Evaluator& evaluator, const TimedState& at) const;

  const CompiledScenario* scenario = nullptr;
  uint64_t seed = 0;
  uint64_t samples = 0;
  double kl_weight = 0;
  v1::Method method = v1::METHOD_IMPORTANCE;
  v1::Selection selection = v1::SELECTION_SAMPLE;
  v1::Precision precision = v1::PRECISION_FLOAT;
  int origin = 0;  // the request's step, at which shapes are where they are given
  std::vector<double> parameters;
  Surroundings surroundings;

  // For the grid method's cache: a hash of the surroundings that the request replaced.
  std::string replaced_surroundings;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_PROBLEM_H_
