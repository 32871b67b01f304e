#ifndef FEINT_CORE_SCENARIO_PROBLEM_H_
#define FEINT_CORE_SCENARIO_PROBLEM_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "core/kernel/block.h"
#include "core/kernel/noise.h"
#include "core/scenario/compiled_scenario.h"

namespace feint {

// Where a path starts, and the step at which it must end.
struct Position {
  bool operator==(const Position&) const = default;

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
        parameters(request.parameters()),
        surroundings(request) {
    if (request.has_seed()) seed = request.seed();
    if (request.has_samples()) samples = request.samples();
    if constexpr (requires { request.kl_weight(); }) {
      if (request.has_kl_weight()) kl_weight = request.kl_weight();
    }
    if constexpr (requires { request.selection(); }) selection = request.selection();
    if constexpr (requires { request.step(); }) step = request.step();
  }

  std::optional<uint64_t> seed;
  std::optional<uint64_t> samples;
  std::optional<double> kl_weight;
  v1::Method method;
  v1::Selection selection = v1::SELECTION_UNSPECIFIED;
  v1::Precision precision;
  uint32_t step = 0;
  const Named<double>& parameters;
  SurroundingMessages surroundings;
};

// A scenario with the settings of one call, checked and with every default filled in.
struct Problem {
  // The scenario must outlive the result.
  static absl::StatusOr<Problem> Resolve(const CompiledScenario& scenario,
                                         const Overrides& overrides);

  // The position of a state at a step. Errors name `field`.
  absl::StatusOr<Position> Locate(uint32_t step, absl::Span<const double> state,
                                  absl::string_view field = "state") const;

  // The same, at the request's step, with the scenario's initial_state in place of an empty state.
  absl::StatusOr<Position> Start(absl::Span<const double> state) const;

  // T, as seen from a step.
  int EndFrom(int step) const;

  // An evaluator of `graph`, which is the scenario's or extends it, with the parameters and the
  // position set. It refers to this problem.
  Evaluator MakeEvaluator(const Graph& graph, const Position& position) const;
  void SetPosition(Evaluator& evaluator, const Position& position) const;

  StreamKey Key(int step, Purpose purpose) const {
    return {seed, static_cast<uint32_t>(step), purpose};
  }

  const CompiledScenario* scenario = nullptr;
  uint64_t seed = 0;
  uint64_t samples = 0;
  double kl_weight = 0;
  v1::Method method = v1::METHOD_IMPORTANCE;
  v1::Selection selection = v1::SELECTION_SAMPLE;
  Precision precision = Precision::kFloat;
  int origin = 0;  // the request's step, at which shapes are where they are given
  std::vector<double> parameters;
  Surroundings surroundings;

  // For the grid method's cache: a hash of the surroundings that the request replaced.
  std::string replaced_surroundings;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_PROBLEM_H_
