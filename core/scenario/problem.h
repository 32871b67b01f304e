#ifndef FEINT_CORE_SCENARIO_PROBLEM_H_
#define FEINT_CORE_SCENARIO_PROBLEM_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "core/scenario/compiled_scenario.h"
#include "core/scenario/settings.h"

namespace feint {

// What is fixed when a call starts, and holds for all its paths.
struct StartValues {
  std::vector<double> held;   // by CompiledScenario::held
  Surroundings surroundings;  // the problem's, with its travel fields
};

// A state at a step, with the step T at which a path from it must end.
struct TimedState {
  bool operator==(const TimedState& other) const {
    return step == other.step && end == other.end && state == other.state && memory == other.memory;
  }

  int steps() const { return end - step; }

  int step = 0;
  int end = 0;
  std::vector<double> state;
  std::vector<double> memory;

  // Of the call whose path this state is on. Null if the scenario needs none.
  std::shared_ptr<const StartValues> start_values;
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
        surroundings(request),
        arrays(request.arrays()) {
    if (request.has_seed()) seed = request.seed();
    if (request.has_samples()) samples = request.samples();
    if (request.has_draws()) draws = request.draws();
    if (request.has_cvar()) cvar = request.cvar();
    if constexpr (requires { request.kl_weight(); }) {
      if (request.has_kl_weight()) kl_weight = request.kl_weight();
    }
    if constexpr (requires { request.selection(); }) {
      selection = request.selection();
      iterations = IterationsOf(request);
      knots = KnotsOf(request);
      target_effective_sample_size = TargetSampleSizeOf(request);
    }
  }

  std::optional<uint64_t> seed;
  std::optional<uint64_t> samples;
  std::optional<double> kl_weight;
  std::optional<uint32_t> draws;
  std::optional<double> cvar;
  std::optional<uint32_t> iterations;
  std::optional<uint32_t> knots;
  std::optional<double> target_effective_sample_size;
  v1::Method method;
  v1::Selection selection = v1::SELECTION_UNSPECIFIED;
  v1::Precision precision;
  uint32_t step;
  const Named<double>& parameters;
  SurroundingMessages surroundings;
  const Named<v1::Array>& arrays;
};

// A scenario with the settings of one call, checked and with every default filled in.
struct Problem {
  // The scenario, the request and the executor must outlive the result.
  static absl::StatusOr<Problem> Resolve(const CompiledScenario& scenario,
                                         const Overrides& overrides, Preparation preparation = {});

  // What has ended the call's scalar work, if anything has. See Executor::Pace.
  absl::Status Interruption() const {
    return preparation.executor == nullptr ? absl::OkStatus()
                                           : preparation.executor->interruption();
  }

  // Checks a state and a step, and starts a call there. Memory that is not `remembered` starts from
  // its initial value.
  absl::StatusOr<TimedState> Locate(uint32_t step, absl::Span<const double> state,
                                    absl::Span<const std::optional<double>> remembered = {}) const;

  // A state as the start of a call: T moves on if the horizon recedes, and the StartValues are
  // computed. That may solve travel fields.
  absl::StatusOr<TimedState> Restart(TimedState at) const;

  // Locate at the request's step, with the scenario's initial_state in place of an empty state.
  absl::StatusOr<TimedState> Start(absl::Span<const double> state) const;

  // Replaces some parameters. Errors start with `field`.
  absl::Status SetParameters(const char* field, const Named<double>& values);

  // For a method that rolls paths: refuses more draws than the scenario's size allows.
  absl::Status CheckSizeOfDraws() const;

  // The method's name, as files spell it.
  std::string MethodName() const;

  // T, as seen from a step.
  int EndFrom(int step) const;

  // An evaluator of `graph`, which is the scenario's or extends it, with the parameters, the
  // state and the time set. It refers to this problem, and to the StartValues of `at`.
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
  std::vector<double> parameter_stddevs;  // by CompiledScenario::uncertain
  bool off_model = false;                 // what expressions read by that name
  Surroundings surroundings;
  SurroundingHashes surrounding_hashes;

  // Each path is rolled through `draws` outcomes of the world, which is 1 unless the scenario plans
  // over draws. Its cost is the mean over the worst share `cvar` of them.
  uint32_t draws = 1;
  double cvar = 1;

  // Unless empty, every path takes this noise at its first step.
  std::vector<double> first_noise;

  // For `refine`, which chooses its own where these are empty.
  std::optional<uint32_t> iterations;
  std::optional<uint32_t> knots;

  // For an action from weighted paths.
  std::optional<double> target_effective_sample_size;

  // False makes travel() NaN, for a caller that tries many starts and has no use for it.
  bool solves_travel = true;

  Preparation preparation;

  // Computes a hash of the surroundings and arrays that the request replaced, for caches.
  std::function<std::string()> replaced_surroundings;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_PROBLEM_H_
