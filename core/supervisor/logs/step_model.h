#ifndef FEINT_CORE_SUPERVISOR_LOGS_STEP_MODEL_H_
#define FEINT_CORE_SUPERVISOR_LOGS_STEP_MODEL_H_

#include <optional>
#include <span>
#include <vector>

#include "core/scenario/plant.h"

namespace feint {

// By state: whether the scenario takes its sine, cosine or wrap.
std::vector<bool> FindAngles(const CompiledScenario& scenario);

// The model's one-step predictions, for comparing with a log. For one thread at a time.
class StepModel {
 public:
  // The problem must outlive this. `start` is any state of it.
  StepModel(const Problem& problem, const TimedState& start);

  // Empty where the model is not a number. The world is at its mean.
  std::optional<std::vector<double>> Next(const TimedState& at, std::span<const double> action);

  // logged - predicted. Loggers wrap angles where models do not, so a whole turn of one is no
  // error.
  std::vector<double> Error(std::span<const double> logged, std::vector<double> predicted) const;

  // Sets the `unknown` entries of `action`, which hold a first guess, to those that best lead to
  // `next`. Returns for each control whether the states tell it.
  std::vector<bool> Infer(const TimedState& at, std::span<const double> next,
                          const std::vector<bool>& unknown, std::vector<double>& action);

 private:
  double SquaredError(const TimedState& at, std::span<const double> action,
                      std::span<const double> next);
  std::vector<bool> InferDiscrete(const TimedState& at, std::span<const double> next,
                                  const std::vector<bool>& unknown, std::vector<double>& action);

  const CompiledScenario& scenario_;
  Plant plant_;
  std::vector<bool> is_angle_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_STEP_MODEL_H_
