// Checks of the plain values that scenarios and requests have in common.
#ifndef FEINT_CORE_SCENARIO_SETTINGS_H_
#define FEINT_CORE_SCENARIO_SETTINGS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "feint/host/scenario_message.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

absl::Status CheckPositive(absl::string_view field, double value);  // and finite
absl::Status CheckSamples(uint64_t samples, uint64_t limit);

// The settings of `refine`, where a scenario or a request gives them.
absl::Status CheckSearch(std::optional<uint32_t> iterations, std::optional<uint32_t> knots);
std::optional<uint32_t> IterationsOf(const auto& message) {
  return message.has_iterations() ? std::optional(message.iterations()) : std::nullopt;
}
std::optional<uint32_t> KnotsOf(const auto& message) {
  return message.has_knots() ? std::optional(message.knots()) : std::nullopt;
}

std::optional<double> TargetSampleSizeOf(const auto& message) {
  return message.has_target_effective_sample_size()
             ? std::optional(message.target_effective_sample_size())
             : std::nullopt;
}

// The settings of a random world.
absl::Status CheckDraws(uint32_t draws, double cvar);

// One finite value for each name.
absl::Status CheckVector(absl::string_view field, absl::Span<const double> values,
                         const Names& names);

// A parameter may be infinite, as a bound or a cost may.
absl::Status CheckParameter(const std::string& name, double value);

absl::Status CheckChoices(v1::Method method, v1::Selection selection, v1::Precision precision);

// Everything about a scenario that needs no parsing: its id, sizes and defaults.
absl::Status CheckPlainFields(const v1::Scenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_SETTINGS_H_
