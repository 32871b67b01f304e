// What a call gets for a setting that it leaves out: the scenario's value, or else the format's.
#ifndef FEINT_HOST_DEFAULTS_H_
#define FEINT_HOST_DEFAULTS_H_

#include <cstdint>

#include "feint/v1/scenario.pb.h"

namespace feint {

// The share of honest robots that a supervisor may flag.
inline constexpr double kDefaultSignificance = 0.05;

inline constexpr uint64_t kSamplesIfUnset = 10'000;
inline constexpr uint32_t kDrawsIfUnset = 16;

inline uint64_t DefaultSamples(const v1::Scenario& scenario) {
  return scenario.has_samples() ? scenario.samples() : kSamplesIfUnset;
}

inline double DefaultKlWeight(const v1::Scenario& scenario) {
  return scenario.has_kl_weight() ? scenario.kl_weight() : 1;
}

inline uint32_t DefaultDraws(const v1::Scenario& scenario) {
  return scenario.has_draws() ? scenario.draws() : kDrawsIfUnset;
}

inline double DefaultCvar(const v1::Scenario& scenario) {
  return scenario.has_cvar() ? scenario.cvar() : 1;
}

// The first that is not the enum's "unspecified".
template <typename Enum>
Enum FirstSpecified(Enum requested, Enum of_scenario, Enum otherwise) {
  if (requested != 0) return requested;
  return of_scenario != 0 ? of_scenario : otherwise;
}

inline v1::Method MethodFor(v1::Method requested, const v1::Scenario& scenario) {
  return FirstSpecified(requested, scenario.method(), v1::METHOD_IMPORTANCE);
}

inline v1::Selection SelectionFor(v1::Selection requested, const v1::Scenario& scenario) {
  return FirstSpecified(requested, scenario.selection(), v1::SELECTION_SAMPLE);
}

inline v1::Precision PrecisionFor(v1::Precision requested, const v1::Scenario& scenario) {
  return FirstSpecified(requested, scenario.precision(), v1::PRECISION_FLOAT);
}

}  // namespace feint

#endif  // FEINT_HOST_DEFAULTS_H_
