// From an action back to the standard noise that drew it.
#ifndef FEINT_CORE_SUPERVISOR_LOGS_LAW_INVERSION_H_
#define FEINT_CORE_SUPERVISOR_LOGS_LAW_INVERSION_H_

#include <cmath>
#include <span>
#include <vector>

#include "core/supervisor/logs/distributions.h"
#include "core/supervisor/logs/local_law.h"

namespace feint {

// A logged control: the true one, plus normal noise, rounded.
struct Reading {
  static Reading Exact(double value) {
    constexpr double kRelativeRounding = 1e-9;
    return {value, 0, kRelativeRounding * (1 + std::abs(value))};
  }

  double value;  // NaN if unknown
  double stddev;
  double rounding;
};

// One step's noise.
struct StepNoise {
  // As Plant::Draw takes it.
  std::vector<double> row;

  // The same as standard normal values: one for each control, and then one for the choice among the
  // law's components. NaN where the action says nothing.
  std::vector<double> scores;
};

// A row of standard noise, drawn at random.
std::vector<double> FreshNoise(const NoiseShape& shape, RandomEngine& random);

// Draws the noise from its law given the readings. If the action came from this law, the result is
// therefore standard, though a limit, a discrete choice or sensor noise has hidden part of it. An
// action that the law cannot give is taken for the nearest that it can.
StepNoise InvertLaw(const LocalLaw& law, const NoiseShape& shape, std::span<const Reading> readings,
                    RandomEngine& random);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_LAW_INVERSION_H_
