#include "core/supervisor/logs/memory_noise.h"

#include <cmath>

namespace feint {

MemoryNoise::MemoryNoise(const Problem& problem, const LogNoise& noise, const TimedState& start)
    : problem_(problem),
      noise_(noise),
      evaluator_(problem.MakeEvaluator(problem.scenario->graph, start)),
      stddevs_(problem.scenario->memory.size()) {
  stddevs_ = SpreadOf(problem.scenario->initial_memory);
}

void MemoryNoise::Advance(const TimedState& at, std::span<const double> action) {
  problem_.SetState(evaluator_, at);
  evaluator_.Set(problem_.scenario->control, action);
  stddevs_ = SpreadOf(problem_.scenario->next_memory);
}

std::vector<double> MemoryNoise::SpreadOf(const Formulas& formulas) {
  const CompiledScenario& scenario = *problem_.scenario;
  const std::vector<double> values = formulas.Evaluate(evaluator_);
  std::vector<double> spread(values.size());
  const auto add = [&](NodeId input, double stddev) {
    const double value = evaluator_[input];
    if (!ExceedsRoundoff(stddev, value) || !std::ranges::binary_search(formulas.order, input) ||
        !problem_.preparation.Pace().ok()) {
      return;
    }
    evaluator_.Set(input, value + stddev);
    const std::vector<double> moved = formulas.Evaluate(evaluator_);
    evaluator_.Set(input, value);
    for (size_t i = 0; i < spread.size(); ++i) {
      if (std::isfinite(moved[i] - values[i]))
        spread[i] = std::hypot(spread[i], moved[i] - values[i]);
    }
  };
  for (size_t i = 0; i < scenario.state.size(); ++i)
    add(scenario.state[i], noise_.states[i].Total());
  for (size_t i = 0; i < scenario.control.size(); ++i)
    add(scenario.control[i], std::hypot(noise_.controls[i].Total(), noise_.controls[i].suspected));
  for (size_t i = 0; i < scenario.memory.size(); ++i) add(scenario.memory[i], stddevs_[i]);
  return spread;
}

}  // namespace feint
